// The ECMAScript memory model, for one thread of a race.
//
// Every write is logged, word by word. A plain read may return any of them that is not hidden: a write
// is hidden if it happens before another, which happens before the read. An atomic read may only miss the
// plain writes since the last atomic one, with which it then synchronises.
// To return an older value, the old bytes are put into memory until the thread's next step, which nobody
// else can see since only one thread runs.
//
//   newest:  [ run ][ memory ][ word ][ value ] ...      open addressing; an entry of an earlier run is free
import { Access, type Memory, type SharedView } from '../../instrument/index.js';
import type { Chooser } from './chooser.js';
import { RACY_CALLS } from './conflicts.js';
import { HappensBefore } from './happens-before.js';
import { Lasting, MOST_WRITES, type ScheduleState, Word, Write } from './state.js';

const VALUE = 3;
/** In place of a memory's id in `newest`, for entries that hold a clock. Queues of waiters come below these. */
const RETURNS = -1;
const HAND_OVERS = -2;
const MOST_VALUES = 8;
const MOST_WRITES_PASSED = 256;
const SEES_ALL = 2 ** 30;

/** What came of one access. */
export interface Effect {
  /** The offset in `writes` of a write that it raced with, or -1. For a stale read, the one that it missed. */
  rival: number;
  /** Of the pieces of a read that had a choice: those that were stale, and those that were not. */
  stale: number;
  fresh: number;
}

/** 0xff in each byte of `word` that lies within the range. */
function maskOf(word: number, from: number, to: number): number {
  return (-1 << (8 * Math.max(0, from - 4 * word))) & (-1 >>> (8 * Math.max(0, 4 * word + 4 - to)));
}

/** The last word of a buffer may be incomplete. */
function wordOf({ words, bytes }: Memory, word: number): number {
  return words[word] ?? bytes[4 * word] | (bytes[4 * word + 1] << 8) | (bytes[4 * word + 2] << 16);
}

function setWord({ words, bytes }: Memory, word: number, value: number): void {
  if (word < words.length) words[word] = value;
  else for (let byte = 0; byte < 3; byte++) bytes[4 * word + byte] = value >> (8 * byte);
}

export class MemoryModel {
  readonly effect: Effect = { rival: -1, stale: 0, fresh: 0 };
  private readonly order: HappensBefore;
  private readonly words: Int32Array;
  private readonly writes: Int32Array;
  /** The words that hold old bytes now, with what they really hold. */
  private readonly displaced: [Memory, number, number][] = [];
  /** Where the last atomic write's entries are linked, so that a failed CAS can take them back. */
  private readonly links = [0, 0];
  private linked = 0;
  private call = 0;
  private sort = 0;
  /** The read under way misses the writes from this index on. */
  private horizon = SEES_ALL;
  /** The same for all plain reads of a call that spins, as if the compiler had moved them out of its loop. */
  private frozenHorizon = SEES_ALL;
  private spins = false;
  private wrote = false;
  private readonly knownRaces = new Set<number>();

  constructor(
    private readonly state: ScheduleState,
    private readonly chooser: Chooser,
    private readonly thread: number,
  ) {
    this.order = new HappensBefore(state, thread);
    this.words = state.words;
    this.writes = state.writes;
  }

  /** Whether the call has made a write that another could miss. */
  get hasWritten(): boolean {
    return this.wrote;
  }

  startRace(threads: number): void {
    this.order.reset(threads);
  }

  /** `sort` tells this operation from others. `ordered` says that it comes after the calls that have returned. */
  startCall(bit: number, sort: number, ordered: boolean): void {
    this.call = bit;
    this.sort = sort;
    this.spins = this.wrote = false;
    this.frozenHorizon = SEES_ALL;
    if (ordered && this.isFollowing) this.order.acquire(this.state.newest[this.slotOf(RETURNS, 0)], true);
  }

  endCall(): void {
    this.release(RETURNS, 0);
  }

  noteSpin(): void {
    this.spins = true;
  }

  handOver(step: 'send' | 'receive', number: number): void {
    if (step === 'send') this.release(HAND_OVERS, number);
    else this.acquire(HAND_OVERS, number);
  }

  /** Waiting, waking and notifying each pass through the critical section of the word's queue. */
  passQueue(memory: Memory, address: number): void {
    this.acquire(HAND_OVERS - 2 - memory.id, address);
    this.release(HAND_OVERS - 2 - memory.id, address);
  }

  /** Puts back what a stale read displaced. Call it before anything else looks at memory. */
  restore(): void {
    for (let last = this.displaced.pop(); last; last = this.displaced.pop()) setWord(...last);
  }

  /** Called just before an access. `time` is its place in a trace. */
  access(
    kind: Access,
    { memory, grain, elementSize }: SharedView,
    from: number,
    bytes: number,
    time: number,
  ): void {
    const { effect } = this;
    effect.rival = -1;
    effect.stale = effect.fresh = this.linked = 0;
    if (kind === Access.Grow || !this.isFollowing) return;
    if (kind === Access.Wait || kind === Access.Notify) this.passQueue(memory, from);
    if (kind === Access.Notify) return;
    const atomic = kind !== Access.Read && kind !== Access.Write;
    const piece = atomic ? elementSize : grain;
    const [first, last] = [from >>> 2, (from + bytes - 1) >>> 2];
    this.sort = (this.sort + 1) | 0;
    this.horizon = atomic ? SEES_ALL : this.frozenHorizon;
    for (let word = first; word <= last; word++) {
      const mask = maskOf(word, from, from + bytes);
      const slot = this.slotOf(memory.id, word, false);
      const newest = slot < 0 ? -1 : this.state.newest[slot];
      if (newest < 0) continue;
      const finest = this.findRaces(newest, mask, atomic, piece);
      if (finest > 0 && kind <= Access.Load) this.pickValues(memory, word, newest, mask, atomic, finest);
      if (atomic && kind !== Access.Store) this.synchronise(newest, mask);
    }
    if (kind < Access.Write) return;
    this.wrote = true;
    for (let word = first; word <= last && this.isFollowing; word++) {
      this.log(memory, word, maskOf(word, from, from + bytes), atomic, piece, time);
    }
  }

  /** The last access turned out to write nothing. */
  takeBack(): void {
    const { newest } = this.state;
    while (this.linked > 0) {
      const slot = this.links[--this.linked];
      newest[slot] = this.writes[newest[slot] + Write.Previous];
    }
  }

  /** Once the log is full, the rest of the run is sequentially consistent. */
  private get isFollowing(): boolean {
    const { words, lasting } = this.state;
    if (words[Word.Writes] < MOST_WRITES && this.order.hasRoom) return true;
    words[Word.Cut] = lasting[Lasting.TooManyWrites] = 1;
    return false;
  }

  /** Where `newest` has the value for a key. If there is none, it makes one of -1, or else returns -1. */
  private slotOf(memory: number, word: number, make = true): number {
    const { newest, lasting } = this.state;
    const run = lasting[Lasting.Run];
    // Neighbouring words stay together, so that a small structure touches little of the table.
    for (let at = 4 * (word + Math.imul(memory + (word >>> 10), 0x9e3779b1)); ; at += 4 * 1031) {
      at &= newest.length - 1;
      if (newest[at] === run && (newest[at + 1] !== memory || newest[at + 2] !== word)) continue;
      if (newest[at] === run) return at + VALUE;
      if (!make) return -1;
      newest[at] = run;
      newest[at + 1] = memory;
      newest[at + 2] = word;
      newest[at + VALUE] = -1;
      return at + VALUE;
    }
  }

  private acquire(memory: number, key: number): void {
    if (this.isFollowing) this.order.acquire(this.state.newest[this.slotOf(memory, key)]);
  }

  private release(memory: number, key: number): void {
    if (!this.isFollowing) return;
    const slot = this.slotOf(memory, key);
    this.state.newest[slot] = this.order.release(this.state.newest[slot]);
  }

  private log(
    memory: Memory,
    word: number,
    mask: number,
    atomic: boolean,
    grain: number,
    time: number,
  ): void {
    const { writes, state } = this;
    const slot = this.slotOf(memory.id, word);
    const at = this.words[Word.Writes]++ * Write.Size;
    writes[at + Write.Previous] = state.newest[slot];
    writes[at + Write.Thread] = this.thread;
    writes[at + Write.Mask] = mask;
    writes[at + Write.Old] = wordOf(memory, word);
    writes[at + Write.Grain] = grain;
    writes[at + Write.Atomic] = Number(atomic);
    writes[at + Write.Clock] = atomic ? this.order.release(-1) : this.order.snapshot();
    writes[at + Write.Raced] = Number(
      this.effect.rival >= 0 || (state.newest[slot] >= 0 && writes[state.newest[slot] + Write.Raced] === 1),
    );
    writes[at + Write.Call] = this.call;
    writes[at + Write.Sort] = this.sort;
    writes[at + Write.Time] = time;
    state.newest[slot] = at;
    if (atomic) this.links[this.linked++] = slot;
  }

  private mayMiss(write: number, atomic: boolean): boolean {
    const { writes } = this;
    return (
      !(atomic && writes[write + Write.Atomic]) &&
      !this.order.mustSee(writes[write + Write.Thread], write / Write.Size)
    );
  }

  /** Notes the writes that an access races with. Returns the size of the pieces in which it could miss them, or 0. */
  private findRaces(newest: number, mask: number, atomic: boolean, piece: number): number {
    const { writes, words } = this;
    let finest = 0;
    let passed = 0;
    for (let at = newest, left = mask; at >= 0 && left !== 0; at = writes[at + Write.Previous]) {
      if (++passed > MOST_WRITES_PASSED) {
        words[Word.Cut] = 1;
        break;
      }
      if ((writes[at + Write.Mask] & left) === 0) continue;
      if (
        (atomic && writes[at + Write.Atomic]) ||
        this.order.orders(writes[at + Write.Thread], at / Write.Size)
      ) {
        if (atomic || writes[at + Write.Raced] === 0) left &= ~writes[at + Write.Mask];
        else finest = Math.min(finest || piece, writes[at + Write.Grain], 4);
        continue;
      }
      if (this.effect.rival < 0) this.noteRace(at);
      if (this.mayMiss(at, atomic)) finest = Math.min(finest || piece, writes[at + Write.Grain], 4);
      // It is seen only because its call has returned, so a run in which that call returns late may miss it.
      else this.state.touches[RACY_CALLS] |= writes[at + Write.Call];
    }
    return finest;
  }

  private noteRace(write: number): void {
    this.effect.rival = write;
    const sort = Math.imul(this.writes[write + Write.Sort], 0x9e3779b1) ^ this.sort;
    if (!this.knownRaces.has(sort)) this.words[Word.NewRace] = 1;
    this.knownRaces.add(sort);
  }

  /** Decides, piece by piece, which writes a read of one word misses. A piece follows the one before it, unless the schedule says otherwise. */
  private pickValues(
    memory: Memory,
    word: number,
    newest: number,
    mask: number,
    atomic: boolean,
    grain: number,
  ): void {
    const { effect } = this;
    const actual = wordOf(memory, word);
    let seen = actual;
    for (let byte = 0; byte < 4; byte += grain) {
      const piece = mask & maskOf(0, byte, byte + grain);
      const { values, missed, usual } = this.valuesOf(actual, newest, piece, atomic);
      if (values.length === 1) continue;
      const frozen = !atomic && this.frozenHorizon !== SEES_ALL;
      const picked = frozen ? usual : this.chooser.chooseValue(usual, values.length);
      if (picked !== usual) this.horizon = picked === 0 ? SEES_ALL : missed[picked];
      if (picked === 0) effect.fresh++;
      else {
        effect.stale++;
        if (this.mayMiss(missed[picked], atomic) || effect.rival < 0) effect.rival = missed[picked];
        seen = (seen & ~piece) | values[picked];
        if (this.spins && !atomic) this.frozenHorizon = this.horizon;
      }
    }
    if (seen === actual) return;
    this.displaced.push([memory, word, actual]);
    setWord(memory, word, seen);
  }

  /** What a piece of a word may show, newest first, each with the oldest write that is missed for it. */
  private valuesOf(actual: number, newest: number, piece: number, atomic: boolean) {
    const { writes, order } = this;
    const found = { values: [actual & piece], missed: [-1], usual: 0 };
    const mustSee: number[] = [];
    const offer = (missed: number): void => {
      const value = writes[missed + Write.Old] & piece;
      if (!found.values.includes(value) && found.values.length === MOST_VALUES) this.words[Word.Cut] = 1;
      else if (!found.values.includes(value)) found.missed[found.values.push(value) - 1] = missed;
      if (missed >= this.horizon) found.usual = Math.max(0, found.values.indexOf(value));
    };
    let later = -1;
    for (let at = newest, passed = 0; at >= 0; at = writes[at + Write.Previous]) {
      if (++passed > MOST_WRITES_PASSED) return found;
      if ((writes[at + Write.Mask] & piece) === 0) continue;
      const writer = writes[at + Write.Thread];
      const hides = (other: number): boolean =>
        writes[other + Write.Thread] === writer ||
        order.hadSeen(writes[other + Write.Clock], writer, at / Write.Size);
      if (later >= 0 && !mustSee.some(hides)) offer(later);
      later = at;
      if (this.mayMiss(at, atomic)) continue;
      if (atomic || writes[at + Write.Raced] === 0) return found;
      mustSee.push(at);
    }
    // What the word held before the race.
    if (later >= 0 && mustSee.length === 0) offer(later);
    return found;
  }

  /** An atomic read takes on the clock of each atomic write whose bytes it returns. */
  private synchronise(newest: number, mask: number): void {
    const { writes } = this;
    for (let at = newest, left = mask; at >= 0 && left !== 0; at = writes[at + Write.Previous]) {
      if ((writes[at + Write.Mask] & left) === 0 || (at >= this.horizon && this.mayMiss(at, true))) continue;
      if (writes[at + Write.Atomic]) this.order.acquire(writes[at + Write.Clock]);
      left &= ~writes[at + Write.Mask];
    }
  }
}
