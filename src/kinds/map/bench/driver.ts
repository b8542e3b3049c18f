// The hot loop: it plays a stream against one thread's operations, and checks every answer.
// A worker serves one subject and one workload, so each branch on a setting goes one way only.
import { inspect } from 'node:util';
import { type KeySpace, type RingCursor, shareBelow, startingCursor } from '../../../scenario/key-space.js';
import { OPCODE, OPCODE_BITS } from '../../../scenario/stream.js';
import type { MapKey, MapOperations, MapValue, Subject } from '../../../subjects/contract/index.js';
import { refusePromise } from '../../../subjects/load.js';
import { InvalidResult } from '../../../workers/fault.js';
import { heartbeat } from '../../../workers/serve.js';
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
  strings: string[] | undefined;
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

  private pending: MapValue;
  private readonly toPending = () => this.pending;
  private readonly share: number;
  private readonly activities: Int32Array;
  private readonly operations: Required<MapOperations>;

  constructor(
    private readonly subject: Subject,
    operations: MapOperations,
    readonly methods: MethodChoice,
    readonly inputs: ThreadInputs,
  ) {
    const { space, thread, values } = inputs;
    ({ head: this.head, tail: this.tail, present: this.present } = startingCursor(space, thread));
    this.share = shareBelow(space, thread, space.capacity);
    this.pending = values.make(0, 0);
    // `missingMethod` has seen to it that the mix calls only what is there.
    this.operations = operations as Required<MapOperations>;
    const { write, erase, update, rmw } = methods;
    const names = ['get', write, erase, update, write, rmw, 'range', erase];
    this.activities = Int32Array.from(names, (name) =>
      heartbeat.activity(name && name !== 'write' ? name : write),
    );
  }

  /** Runs up to `count` operations and returns how many. Fewer means that the ring is full or empty. */
  run(count: number): number {
    const { length } = this.inputs.stream;
    let done = 0;
    do {
      const from = this.position;
      const to = Math.min(length, from + count - done);
      const reached = this.play(from, to);
      this.position = reached === length ? 0 : reached;
      this.exhausted = reached < to;
      done += reached - from;
    } while (done < count && !this.exhausted);
    return done;
  }

  // The commonest operations are written out here: a call of our own would cost as much as all the rest.
  private play(from: number, to: number): number {
    const { operations, activities, counts, share } = this;
    const { stream, strings, values, latest, validate, space, thread } = this.inputs;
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
        const found = operations.get(strings === undefined ? intKey(index) : strings[index]);
        if (found !== undefined) hits++;
        if (validate && (found === undefined ? index < stable : !values.fits(found, index)))
          this.reject(index, found);
        continue;
      }
      if (opcode === INSERT) {
        if (this.present === share) break;
        const index = this.head;
        const next = index + threads;
        this.head = next < capacity ? next : first;
        this.present++;
        const key = strings === undefined ? intKey(index) : strings[index];
        const value = values.make(index, at);
        if (inserts) {
          const previous = operations.insert(key, value);
          if (validate && previous !== undefined) this.reject(index, previous, WAS_ABSENT);
        } else {
          operations.set(key, value);
        }
      } else if (opcode === REMOVE) {
        if (this.present === 0) break;
        const index = this.tail;
        const next = index + threads;
        this.tail = next < capacity ? next : first;
        this.present--;
        const key = strings === undefined ? intKey(index) : strings[index];
        const answer = removes ? operations.remove(key) : operations.delete(key);
        if (validate) this.checkRemoved(index, answer, true);
      } else {
        const index = latest ? this.indexAtAge(entry >> SHIFT) : entry >> SHIFT;
        if (opcode === SCAN) this.scan(index);
        else if (opcode === REMOVE_ANY)
          this.checkRemoved(index, operations[this.methods.erase](this.key(index)), false);
        else this.overwrite(opcode, index, values.make(index, at));
      }
      counts[opcode]++;
    }
    this.hits = (this.hits + hits) & 0xffff;
    return at;
  }

  key(index: number): MapKey {
    const { strings } = this.inputs;
    return strings === undefined ? intKey(index) : strings[index];
  }

  /** Marks on the heartbeat that an operation is about to run outside the loop. */
  announce(opcode: number): void {
    heartbeat.beat(this.activities[opcode]);
  }

  /** Inserts one of the starting keys. */
  insertAtStart(index: number): void {
    const { write } = this.methods;
    const answer = this.operations[write](this.key(index), this.inputs.values.make(index, 0));
    refusePromise(this.subject, write, answer);
    if (this.inputs.validate && write === 'insert' && answer !== undefined)
      this.reject(index, answer, WAS_ABSENT);
  }

  /** Carries out an update, an upsert or a read-modify-write. */
  overwrite(opcode: number, index: number, value: MapValue): void {
    const { operations, methods } = this;
    const key = this.key(index);
    const method =
      opcode === UPSERT ? 'write' : ((opcode === RMW ? methods.rmw : methods.update) as ChangeMethod);
    if (method === 'replace') {
      this.check(index, operations.replace(key, value));
    } else if (method === 'update') {
      this.pending = value;
      this.check(index, operations.update(key, this.toPending));
    } else if (method === 'compareAndSet') {
      for (;;) {
        const seen = operations.get(key);
        this.check(index, seen);
        if (seen === undefined || operations.compareAndSet(key, seen, value)) break;
      }
    } else {
      if (opcode === RMW) this.check(index, operations.get(key));
      if (methods.write === 'set') operations.set(key, value);
      else this.check(index, operations.insert(key, value));
    }
  }

  private checkRemoved(index: number, answer: unknown, wasPresent: boolean): void {
    const { validate, values } = this.inputs;
    if (!validate) return;
    if (this.methods.erase === 'remove') {
      if (answer === undefined ? wasPresent : !values.fits(answer, index)) this.reject(index, answer);
    } else if (typeof answer === 'object') {
      refusePromise(this.subject, 'delete', answer);
    } else if (wasPresent && answer === false) {
      this.reject(index, answer, LOST);
    }
  }

  private scan(index: number): void {
    const { scanLengths, validate, space } = this.inputs;
    let left = scanLengths[this.counts[SCAN] & (scanLengths.length - 1)];
    const from = this.key(index);
    let last: MapKey | undefined;
    for (const entry of this.operations.range(from, undefined)) {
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

  private check(index: number, found: unknown): void {
    const { validate, values, space } = this.inputs;
    if (validate && (found === undefined ? index < space.stable : !values.fits(found, index)))
      this.reject(index, found);
  }

  /** Reports an answer that no correct map could have given. */
  reject(index: number, found: unknown, why = found === undefined ? LOST : NEVER_WRITTEN): never {
    refusePromise(this.subject, heartbeat.operation ?? 'an operation', found);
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
