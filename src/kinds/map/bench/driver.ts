// The hot loop: it plays a stream against one thread's operations, and checks every answer.
// A worker serves one subject and one workload, so each branch on a setting goes one way only.
// Where the subject returns a promise, a method goes on through `bind`: a closure would cost its fast path too.
import { inspect } from 'node:util';
import { type KeySpace, type RingCursor, shareBelow, startingCursor } from '../../../scenario/key-space.js';
import { OPCODE, OPCODE_BITS } from '../../../scenario/stream.js';
import type { MapKey, MapOperations, MapValue } from '../../../subjects/contract/index.js';
import { InvalidResult } from '../../../workers/fault.js';
import { heartbeat } from '../../../workers/serve.js';
import { andThen, isPromise, type MaybePromise, steps } from '../../maybe-async.js';
import { firstEntries } from '../entries.js';
import { intKey } from './keys.js';
import type { ChangeMethod, MethodChoice } from './methods.js';
import type { Values } from './values.js';

/** What a thread makes once, and keeps from map to map. */
export interface ThreadInputs {
  space: KeySpace;
  thread: number;
  stream: Int32Array;
  scanLengths: Int32Array;
  /** Absent for integer keys. */
  stringKey: ((index: number) => string) | undefined;
  values: Values;
  latest: boolean;
  validate: boolean;
}

const SHIFT = OPCODE_BITS;
const OPCODE_MASK = (1 << SHIFT) - 1;
const { READ, INSERT, REMOVE, UPSERT, RMW, SCAN, REMOVE_ANY } = OPCODE;

export class Driver implements RingCursor {
  head: number;
  tail: number;
  present: number;
  /** By opcode, since the start. Reads are not counted here: they are the rest. */
  readonly counts = new Float64Array(OPCODE_MASK + 1);
  /** Every answer reaches this, so that the compiler cannot drop a call. */
  hits = 0;
  /** Whether the stream has met a full or an empty ring. */
  exhausted = false;
  /** The next operation of the stream. */
  position = 0;

  /** The last operation that `play` began, if it returned a promise. */
  private unfinished: Promise<unknown> | undefined;
  private pending: MapValue;
  private readonly toPending = () => this.pending;
  private readonly share: number;
  private readonly activities: Int32Array;
  private readonly operations: Required<MapOperations>;

  constructor(
    operations: MapOperations,
    readonly methods: MethodChoice,
    readonly inputs: ThreadInputs,
  ) {
    const { space, thread, values } = inputs;
    ({ head: this.head, tail: this.tail, present: this.present } = startingCursor(space, thread));
    this.share = shareBelow(space, thread, space.capacity);
    this.pending = values.make(0);
    // `missingMethod` has seen to it that the mix calls only what is there.
    this.operations = operations as Required<MapOperations>;
    const { write, erase, update, rmw } = methods;
    const names = ['get', write, erase, update, write, rmw, 'range', erase];
    this.activities = Int32Array.from(names, (name) =>
      heartbeat.activity(name && name !== 'write' ? name : write),
    );
  }

  /** Runs up to `count` operations and returns how many. Fewer means that the ring is full or empty. */
  run(count: number): MaybePromise<number> {
    let done = 0;
    do {
      done += this.advance(count - done);
      if (this.unfinished !== undefined) return this.runLater(done, count);
    } while (done < count && !this.exhausted);
    return done;
  }

  private async runLater(begun: number, count: number): Promise<number> {
    for (let done = begun; ; done += this.advance(count - done)) {
      if (this.unfinished !== undefined) await this.unfinished;
      this.unfinished = undefined;
      if (done === count || this.exhausted) return done;
    }
  }

  /** Begins up to `count` operations, as far as the end of the stream or the first promise. Returns how many. */
  private advance(count: number): number {
    const { length } = this.inputs.stream;
    const from = this.position;
    const to = Math.min(length, from + count);
    const reached = this.play(from, to);
    this.position = reached === length ? 0 : reached;
    this.exhausted = reached < to && this.unfinished === undefined;
    return reached - from;
  }

  private suspend(at: number, opcode: number, rest: unknown): number {
    this.unfinished = rest as Promise<unknown>;
    if (opcode !== READ) this.counts[opcode]++;
    return at + 1;
  }

  // The commonest operations are written out here: a call of our own would cost as much as all the rest.
  private play(from: number, to: number): number {
    const { operations, activities, counts, share } = this;
    const { stream, stringKey, values, latest, validate, space, thread } = this.inputs;
    const { stable, threads, capacity } = space;
    const first = space.ringStart + thread;
    const inserts = this.methods.write === 'insert';
    const removes = this.methods.erase === 'remove';
    const { word } = heartbeat;
    let hits = 0;
    let at = from;
    for (; at < to; at++) {
      const entry = stream[at];
      const opcode = entry & OPCODE_MASK;
      word[0] = (at << 8) | activities[opcode];
      if (opcode === READ) {
        const index = latest ? this.indexAtAge(entry >> SHIFT) : entry >> SHIFT;
        const found = operations.get(stringKey === undefined ? intKey(index) : stringKey(index));
        if (isPromise(found)) return this.suspend(at, READ, this.checked(index, found));
        if (found !== undefined) hits++;
        if (validate && (found === undefined ? index < stable : !values.fits(found, index)))
          this.reject(index, found);
        continue;
      }
      let rest: unknown;
      if (opcode === INSERT) {
        if (this.present === share) break;
        const index = this.head;
        const next = index + threads;
        this.head = next < capacity ? next : first;
        this.present++;
        const key = stringKey === undefined ? intKey(index) : stringKey(index);
        const value = values.make(index);
        if (inserts) {
          const previous = operations.insert(key, value);
          if (previous !== undefined) rest = this.checkInserted(index, previous);
        } else {
          rest = operations.set(key, value);
        }
      } else if (opcode === REMOVE) {
        if (this.present === 0) break;
        const index = this.tail;
        const next = index + threads;
        this.tail = next < capacity ? next : first;
        this.present--;
        const key = stringKey === undefined ? intKey(index) : stringKey(index);
        const answer = removes ? operations.remove(key) : operations.delete(key);
        rest = this.checkRemoved(index, true, answer);
      } else {
        const index = latest ? this.indexAtAge(entry >> SHIFT) : entry >> SHIFT;
        if (opcode === SCAN) rest = this.scan(index);
        else if (opcode === REMOVE_ANY)
          rest = this.checkRemoved(index, false, operations[this.methods.erase](this.key(index)));
        else rest = this.overwrite(opcode, index, values.make(index));
      }
      if (isPromise(rest)) return this.suspend(at, opcode, rest);
      counts[opcode]++;
    }
    this.hits = (this.hits + hits) & 0xffff;
    return at;
  }

  key(index: number): MapKey {
    const { stringKey } = this.inputs;
    return stringKey === undefined ? intKey(index) : stringKey(index);
  }

  /** Marks on the heartbeat that an operation is about to run outside the loop. */
  announce(opcode: number): void {
    heartbeat.beat(this.activities[opcode]);
  }

  /** Inserts one of the starting keys. */
  insertAtStart(index: number): unknown {
    const { write } = this.methods;
    const answer = this.operations[write](this.key(index), this.inputs.values.make(index));
    return write === 'insert' ? this.checkInserted(index, answer) : answer;
  }

  /** Carries out an update, an upsert or a read-modify-write. */
  overwrite(opcode: number, index: number, value: MapValue): unknown {
    const { operations, methods } = this;
    const key = this.key(index);
    const method =
      opcode === UPSERT ? 'write' : ((opcode === RMW ? methods.rmw : methods.update) as ChangeMethod);
    if (method === 'replace') return this.checked(index, operations.replace(key, value));
    if (method === 'update') {
      this.pending = value;
      return this.checked(index, operations.update(key, this.toPending));
    }
    if (method === 'compareAndSet') return this.swapIn(index, key, value, false);
    const read = opcode === RMW ? this.checked(index, operations.get(key)) : undefined;
    return read ? read.then(this.write.bind(this, index, key, value)) : this.write(index, key, value);
  }

  private write(index: number, key: MapKey, value: MapValue): unknown {
    const { operations, methods } = this;
    return methods.write === 'set'
      ? operations.set(key, value)
      : this.checked(index, operations.insert(key, value));
  }

  /** Tries `compareAndSet` until it succeeds. `done` is the answer of the last try. */
  private swapIn(index: number, key: MapKey, value: MapValue, done: unknown): unknown {
    for (let answer = done; !answer; ) {
      const seen = this.operations.get(key);
      answer = isPromise(seen)
        ? andThen(seen, this.trySwap.bind(this, index, key, value))
        : this.trySwap(index, key, value, seen);
      if (isPromise(answer)) return andThen(answer, this.swapIn.bind(this, index, key, value));
    }
    return undefined;
  }

  private trySwap(index: number, key: MapKey, value: MapValue, seen: unknown): unknown {
    this.check(index, seen);
    return seen === undefined || this.operations.compareAndSet(key, seen as MapValue, value);
  }

  private checkInserted(index: number, previous: unknown): MaybePromise<void> {
    if (isPromise(previous)) return andThen(previous, this.checkInserted.bind(this, index));
    if (this.inputs.validate && previous !== undefined) this.reject(index, previous, WAS_ABSENT);
  }

  private checkRemoved(index: number, wasPresent: boolean, answer: unknown): MaybePromise<void> {
    if (isPromise(answer)) return andThen(answer, this.checkRemoved.bind(this, index, wasPresent));
    const { validate, values } = this.inputs;
    if (!validate) return;
    if (this.methods.erase === 'remove') {
      if (answer === undefined ? wasPresent : !values.fits(answer, index)) this.reject(index, answer);
    } else if (wasPresent && answer === false) {
      this.reject(index, answer, LOST);
    }
  }

  private scan(index: number): MaybePromise<void> {
    const { scanLengths } = this.inputs;
    const length = scanLengths[this.counts[SCAN] & (scanLengths.length - 1)];
    const from = this.key(index);
    const entries = this.operations.range(from, undefined);
    if (Symbol.iterator in entries) return this.checkScan(index, from, length, entries);
    return andThen(steps(firstEntries(entries, length)), this.checkScan.bind(this, index, from, length));
  }

  private checkScan(
    index: number,
    from: MapKey,
    length: number,
    entries: Iterable<[MapKey, MapValue]>,
  ): void {
    const { validate, space } = this.inputs;
    let left = length;
    let last: MapKey | undefined;
    for (const entry of entries) {
      const key = entry[0];
      if (validate) {
        if (last === undefined ? !(key >= from) : !(key > last))
          this.reject(index, entry, 'that key is out of order');
        if (last === undefined) this.check(index, key === from ? entry[1] : undefined);
      }
      last = key;
      if (--left === 0) break;
    }
    if (validate && last === undefined && index < space.stable) this.reject(index, [], LOST);
  }

  /** As `check`, for an answer that may be a promise. */
  private checked(index: number, answer: unknown): Promise<void> | undefined {
    if (isPromise(answer)) return Promise.resolve(answer).then(this.check.bind(this, index));
    this.check(index, answer);
    return undefined;
  }

  private check(index: number, found: unknown): void {
    const { validate, values, space } = this.inputs;
    if (validate && (found === undefined ? index < space.stable : !values.fits(found, index)))
      this.reject(index, found);
  }

  /** Reports an answer that no correct map could have given. */
  reject(index: number, found: unknown, why = found === undefined ? LOST : NEVER_WRITTEN): never {
    const hint = hintFor(heartbeat.operation, found);
    throw new InvalidResult(`returned ${show(found)} for key ${show(this.key(index))}, but ${why}${hint}`);
  }

  // A thread goes by its own inserts, so that its keys do not depend on how fast the others are.
  private indexAtAge(age: number): number {
    const { space } = this.inputs;
    const inserted = this.counts[INSERT] | 0;
    const inRing = space.ringStart === 0 && inserted > 0;
    if (inRing && space.stable === 0) return wrap(this.head - space.threads - age, space.capacity);
    if (inRing && age < inserted) return this.tail + (this.present - 1 - age) * space.threads;
    return wrap(space.prefilled - 1 - (inRing ? age - inserted : age), space.keys);
  }
}

const LOST = 'the key had been inserted and not removed: it was lost';
const WAS_ABSENT = 'the key was absent, so the previous value must be undefined';
const NEVER_WRITTEN = 'no such value was ever written under that key';

// Most impossible answers are an adapter's misreading of the contract.
function hintFor(operation: string | undefined, found: unknown): string {
  if (found === null) return ' (an absent key is undefined, not null)';
  const standIn = operation === 'insert' ? 'set' : operation === 'remove' && 'delete';
  const isValue = ['number', 'string'].includes(typeof found) || found instanceof Uint8Array;
  return standIn && !isValue
    ? ` (${operation}() returns the previous value; name it ${standIn}() if it cannot)`
    : '';
}

function wrap(index: number, end: number): number {
  return index >= 0 ? index : end - 1 - ((-index - 1) % end);
}

export function show(value: unknown): string {
  return inspect(value, {
    depth: 1,
    maxArrayLength: 8,
    maxStringLength: 60,
    breakLength: Infinity,
    compact: true,
  });
}
