// Where the threads write down one run of a program. It is shared, so it outlives a worker that hangs.
//
//   words:  [ JOB ][ PROMISED ][ FAILED ][ FLAW_LENGTH ][ WORN ][ WEARER ][ RARE ] [ ENDED ] [ ASLEEP ] [ scratch ] [ call 0 ][ call 1 ] ... [ rare calls ]
//   call:   [ STATE ][ VALUE ][ LENGTH ][ PRECEDED ]      VALUE: an integer, or where its text starts
//   text:   [ the flaw ][ thread 0's results ][ thread 1's ] ...
//
// There is no clock. ENDED has a bit for each racing call that has returned, and a call copies it to
// PRECEDED as it starts, which is all that linearizability needs to know of time.
import { InputError } from '../../base/errors.js';
import { fromTaggedJson, toTaggedJson } from '../../base/tagged-json.js';
import { atomics } from '../../instrument/natives.js';
import type { Flaw, Performed } from '../../kinds/finding.js';
import { callsOf, MOST_CALLS, MOST_THREADS, type Program } from '../../kinds/program.js';

const JOB = 0;
const PROMISED = 1;
const FAILED = 2;
const FLAW_LENGTH = 3;
const WORN = 4;
const WEARER = 5;
const RARE = 6;
const ENDED = 16;
const ASLEEP = 32;
const SCRATCH = 48;
const SCRATCH_WORDS = 144;
const CALLS = SCRATCH + SCRATCH_WORDS;

const CALL_WORDS = 16;
const STATE = 0;
const VALUE = 1;
const LENGTH = 2;
const PRECEDED = 3;

enum State {
  Waiting,
  Begun,
  Absent,
  Integer,
  Boolean,
  String,
  Json,
}

const RARE_CALLS = CALLS + MOST_CALLS * CALL_WORDS;
const MOST_RARE_CALLS = 512;
const WORDS = RARE_CALLS + 2 * MOST_RARE_CALLS;
const TEXT_CHARACTERS = 1 << 18;

export interface RareCall {
  index: number;
  accesses: number;
}

function bitCount(mask: number): number {
  let count = 0;
  for (let rest = mask; rest !== 0; rest &= rest - 1) count++;
  return count;
}

export class RunRecord {
  /** Words for the kind's own use, zero at the start of each run. */
  readonly scratch: Int32Array;
  private readonly words: Int32Array;
  private readonly text: Buffer;
  private textUsed = 0;

  static allocate(): SharedArrayBuffer {
    return new SharedArrayBuffer(WORDS * 4 + (MOST_THREADS + 1) * TEXT_CHARACTERS * 2);
  }

  constructor(
    memory: SharedArrayBuffer,
    private readonly thread = 0,
  ) {
    this.words = new Int32Array(memory, 0, WORDS);
    this.scratch = new Int32Array(memory, SCRATCH * 4, SCRATCH_WORDS);
    this.text = Buffer.from(memory, WORDS * 4);
  }

  /** Which job of its batch is under way. */
  get job(): number {
    return this.words[JOB];
  }

  set job(number: number) {
    this.words[JOB] = number;
  }

  /** Whether a call has returned a promise, in any run. */
  get promised(): boolean {
    return this.words[PROMISED] === 1;
  }

  notePromise(): void {
    this.words[PROMISED] = 1;
  }

  /** How many calls of the wear have returned, and the thread whose call comes next. */
  get worn(): number {
    return this.words[WORN];
  }

  set worn(count: number) {
    this.words[WORN] = count;
  }

  get wearer(): number {
    return this.words[WEARER];
  }

  set wearer(thread: number) {
    this.words[WEARER] = thread;
  }

  /** Notes that the wear's present call is rare, unless `accesses` is 0. */
  noteRare(accesses: number): void {
    if (accesses === 0 || this.words[RARE] === MOST_RARE_CALLS) return;
    this.words.set([this.worn, accesses], RARE_CALLS + 2 * this.words[RARE]++);
  }

  get rare(): RareCall[] {
    return Array.from({ length: this.words[RARE] }, (_, at) => ({
      index: this.words[RARE_CALLS + 2 * at],
      accesses: this.words[RARE_CALLS + 2 * at + 1],
    }));
  }

  clear(calls = MOST_CALLS): void {
    const { words } = this;
    for (let at = FAILED; at < CALLS; at++) words[at] = 0;
    for (let call = 0; call < calls; call++) words[CALLS + call * CALL_WORDS + STATE] = State.Waiting;
  }

  /** Each thread calls it before its first call of a run. */
  open(): void {
    this.textUsed = 0;
  }

  /** The racing calls that have returned. */
  get ended(): number {
    return atomics.load(this.words, ENDED);
  }

  begin(call: number): void {
    const slot = CALLS + call * CALL_WORDS;
    this.words[slot + STATE] = State.Begun;
    this.words[slot + PRECEDED] = this.ended;
  }

  /** `bit` is the call's place in the race, or 0 outside it. */
  end(call: number, bit: number, result: unknown): void {
    const slot = CALLS + call * CALL_WORDS;
    // Encoding comes first, since a result may be a view that is read only now.
    const state = this.encode(slot, result);
    if (bit !== 0) atomics.or(this.words, ENDED, bit);
    this.words[slot + STATE] = state;
  }

  private encode(slot: number, result: unknown): State {
    const { words } = this;
    words[slot + VALUE] = 0;
    if (result === undefined) return State.Absent;
    if (typeof result === 'boolean' || (typeof result === 'number' && (result | 0) === result)) {
      words[slot + VALUE] = Number(result);
      return typeof result === 'boolean' ? State.Boolean : State.Integer;
    }
    const text = typeof result === 'string' ? result : toTaggedJson(result);
    if (this.textUsed + text.length > TEXT_CHARACTERS) {
      throw new InputError(
        `the results of one thread are larger than the limit of ${TEXT_CHARACTERS} characters`,
      );
    }
    words[slot + VALUE] = (this.thread + 1) * TEXT_CHARACTERS + this.textUsed;
    words[slot + LENGTH] = text.length;
    this.text.write(text, 2 * words[slot + VALUE], 'utf16le');
    this.textUsed += text.length;
    return typeof result === 'string' ? State.String : State.Json;
  }

  private textAt(start: number, length: number): string {
    return this.text.toString('utf16le', 2 * start, 2 * (start + length));
  }

  private resultOf(slot: number): unknown {
    const [state, value] = [this.words[slot + STATE], this.words[slot + VALUE]];
    if (state === State.Integer) return value;
    if (state === State.Boolean) return value === 1;
    if (state < State.String) return undefined;
    const text = this.textAt(value, this.words[slot + LENGTH]);
    return state === State.String ? text : fromTaggedJson(text);
  }

  /** What the racing calls returned. */
  results({ prefix, race }: Program): unknown[] {
    return race.map((_, place) => this.resultOf(CALLS + (prefix.length + place) * CALL_WORDS));
  }

  /** The racing calls that had returned when a call began. */
  precededBy(call: number): number {
    return this.words[CALLS + call * CALL_WORDS + PRECEDED];
  }

  /** A 53-bit hash of the results. */
  fingerprint(calls: number): number {
    const { words, text } = this;
    let [high, low] = [0, 0];
    const mix = (word: number): void => {
      high = Math.imul(high ^ (high >>> 15) ^ word, 0x2c1b3c6d) + 1;
      low = Math.imul((low ^ (low >>> 13)) + word, 0x297a2d39) + 1;
    };
    for (let slot = CALLS; slot < CALLS + calls * CALL_WORDS; slot += CALL_WORDS) {
      mix(words[slot + STATE]);
      const value = words[slot + VALUE];
      if (words[slot + STATE] < State.String) mix(value);
      else for (let at = 2 * value; at < 2 * (value + words[slot + LENGTH]); at++) mix(text[at]);
    }
    return (high >>> 11) * 2 ** 32 + (low >>> 0);
  }

  /** The calls that began, with times that put them in the order that was seen. */
  history(program: Program): Performed[] {
    const { words } = this;
    const first = program.prefix.length;
    const masks = program.race.map((_, place) => {
      const slot = CALLS + (first + place) * CALL_WORDS;
      return words[slot + STATE] === State.Waiting ? 0 : words[slot + PRECEDED];
    });
    return callsOf(program).flatMap(({ thread, op, args, lifeCycle }, call) => {
      const slot = CALLS + call * CALL_WORDS;
      if (words[slot + STATE] === State.Waiting) return [];
      const place = call - first;
      let [start, end] = [2 * call, 2 * call + 1];
      if (place >= 0 && place < masks.length) {
        const later = masks.filter((mask) => mask & (1 << place)).map(bitCount);
        start = 2 * (first + bitCount(masks[place]));
        end = 2 * (first + Math.min(masks.length, ...later)) - 1;
      }
      if (words[slot + STATE] === State.Begun) end = Infinity;
      return [
        {
          call,
          process: thread,
          op,
          args,
          result: this.resultOf(slot),
          start,
          end,
          ...(lifeCycle && { lifeCycle }),
        },
      ];
    });
  }

  /** A plain read, since the explorer asks at every access. Passing the turn orders it. */
  get failed(): boolean {
    return this.words[FAILED] !== 0;
  }

  /** Ends the run. Only the first flaw is kept: later ones tend to follow from it. */
  fail(flaw: Flaw | { refusal: string }): void {
    if (atomics.exchange(this.words, FAILED, 1) !== 0) return;
    const written = this.text.write(JSON.stringify(flaw), 0, 2 * TEXT_CHARACTERS, 'utf16le');
    atomics.store(this.words, FLAW_LENGTH, written / 2);
  }

  /** Why the run ended early, if it did. Throws if the adapter was at fault, not the structure. */
  get flaw(): Flaw | undefined {
    const length = atomics.load(this.words, FLAW_LENGTH);
    const flaw = length === 0 ? undefined : JSON.parse(this.textAt(0, length));
    if (flaw?.refusal) throw new InputError(flaw.refusal);
    return flaw;
  }

  /** The threads that are in a real `Atomics.wait` or await a promise, a bit each. */
  get asleep(): number {
    return atomics.load(this.words, ASLEEP);
  }

  toggleAsleep(): void {
    atomics.xor(this.words, ASLEEP, 1 << this.thread);
  }
}
