// The hot loop: it plays a stream against one thread's operations, and checks every answer.
// A worker serves one subject and one workload, so each branch on a setting goes one way only.
import { inspect } from 'node:util';
import { type KeySpace, type RingCursor, shareBelow, startingCursor } from '../../scenario/key-space.js';
import { OPCODE, OPCODE_BITS } from '../../scenario/stream.js';
import type { MapKey, MapOperations, MapValue, Subject } from '../../subjects/contract/index.js';
import { refusePromise } from '../../subjects/load.js';
import { InvalidResult } from '../../workers/fault.js';
import { pulse } from '../../workers/serve.js';
import { intKey } from './keys.js';
import type { ChangeMethod, MethodChoice } from './methods.js';
import type { Values } from './values.js';

/** What a thread makes once, and keeps from map to map. */
export interface Materials {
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
const { READ, INSERT, REMOVE, UPDATE, UPSERT, RMW, SCAN } = OPCODE;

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

  private position = 0;
  private version = 0;
  private pending: MapValue;
  private readonly toPending = () => this.pending;
  private readonly share: number;
  private readonly activities: Int32Array;
  private readonly operations: Required<MapOperations>;

  constructor(
    private readonly subject: Subject,
    operations: MapOperations,
    readonly methods: MethodChoice,
    readonly materials: Materials,
  ) {
    const { space, thread, values } = materials;
    ({ head: this.head, tail: this.tail, present: this.present } = startingCursor(space, thread));
    this.share = shareBelow(space, thread, space.capacity);
    this.pending = values.make(0, 0);
    // `missingMethod` has seen to it that the mix calls only what is there.
    this.operations = operations as Required<MapOperations>;
    const { write, erase, update, rmw } = methods;
    const names = ['get', write, erase, update, write, rmw, 'range', erase];
    this.activities = Int32Array.from(names, (name) =>
      pulse.activity(name && name !== 'write' ? name : write),
    );
  }

  /** Runs up to `count` operations and returns how many. Fewer means that the ring is full or empty. */
  run(count: number): number {
    const { operations, activities } = this;
    const { stream, strings, values, latest, validate, space } = this.materials;
    const { stable } = space;
    const word = pulse.word;
    const getting = activities[READ];
    let at = this.position;
    let hits = 0;
    let done = 0;
    for (; done < count; done++) {
      const entry = stream[at];
      const opcode = entry & OPCODE_MASK;
      const index = latest ? this.indexAtAge(entry >> SHIFT) : entry >> SHIFT;
      if (opcode === READ) {
        word[0] = (at << 8) | getting;
        const found = operations.get(strings === undefined ? intKey(index) : strings[index]);
        if (found !== undefined) hits++;
        if (validate && (found === undefined ? index < stable : !values.fits(found, index)))
          this.reject(index, found);
      } else {
        word[0] = (at << 8) | activities[opcode];
        if (!this.perform(opcode, index)) break;
        this.counts[opcode]++;
      }
      if (++at === stream.length) at = 0;
    }
    this.position = at;
    this.exhausted = done < count;
    this.hits = (this.hits + hits) & 0xffff;
    return done;
  }

  key(index: number): MapKey {
    const { strings } = this.materials;
    return strings === undefined ? intKey(index) : strings[index];
  }

  /** Marks on the pulse that an operation is about to run outside the loop. */
  announce(opcode: number): void {
    pulse.beat(this.activities[opcode]);
  }

  private perform(opcode: number, index: number): boolean {
    switch (opcode) {
      case INSERT:
        if (this.present === this.share) return false;
        this.insertNew(this.head);
        this.head = this.after(this.head);
        this.present++;
        return true;
      case REMOVE:
        if (this.present === 0) return false;
        this.erase(this.tail, true);
        this.tail = this.after(this.tail);
        this.present--;
        return true;
      case SCAN:
        this.scan(index);
        return true;
      case UPDATE:
      case UPSERT:
      case RMW:
        this.overwrite(opcode, index, this.nextValue(index));
        return true;
      default:
        this.erase(index, false);
        return true;
    }
  }

  /** Inserts a key that is known to be absent, and returns what the subject returned. */
  insertNew(index: number): unknown {
    const value = this.nextValue(index);
    if (this.methods.write === 'set') return this.operations.set(this.key(index), value);
    const previous = this.operations.insert(this.key(index), value);
    if (previous !== undefined && this.materials.validate) {
      this.reject(index, previous, 'the key was absent, so the previous value must be undefined');
    }
    return previous;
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

  private erase(index: number, isPresent: boolean): void {
    const { validate, values } = this.materials;
    if (this.methods.erase === 'delete') {
      const answer = this.operations.delete(this.key(index));
      if (typeof answer === 'object') refusePromise(this.subject, 'delete', answer);
      if (validate && isPresent && answer === false) this.reject(index, answer, LOST);
    } else {
      const previous = this.operations.remove(this.key(index));
      if (validate && (previous === undefined ? isPresent : !values.fits(previous, index)))
        this.reject(index, previous);
    }
  }

  private scan(index: number): void {
    const { scanLengths, validate, space } = this.materials;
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
    const { validate, values, space } = this.materials;
    if (validate && (found === undefined ? index < space.stable : !values.fits(found, index)))
      this.reject(index, found);
  }

  /** Reports an answer that no correct map could have given. */
  reject(index: number, found: unknown, why = found === undefined ? LOST : NEVER_WRITTEN): never {
    refusePromise(this.subject, pulse.operation ?? 'an operation', found);
    const hint = found === null ? ' (an absent key is undefined, not null)' : '';
    throw new InvalidResult(`returned ${show(found)} for key ${show(this.key(index))}, but ${why}${hint}`);
  }

  private nextValue(index: number): MapValue {
    this.version = (this.version + 1) & 0xffff;
    return this.materials.values.make(index, this.version);
  }

  /** The next index of this thread's share of the ring. */
  private after(index: number): number {
    const { space, thread } = this.materials;
    // Both are worked out each time: code that first runs in the middle of a round would be recompiled there.
    const next = index + space.threads;
    const first = space.ringStart + thread;
    return next < space.capacity ? next : first;
  }

  // A thread goes by its own inserts, so that its keys do not depend on how fast the others are.
  private indexAtAge(age: number): number {
    const { space } = this.materials;
    const inserted = this.counts[INSERT] | 0;
    const inRing = space.ringStart === 0 && inserted > 0;
    if (inRing && space.stable === 0) return wrap(this.head - space.threads - age, space.capacity);
    if (inRing && age < inserted) return this.tail + (this.present - 1 - age) * space.threads;
    return wrap(space.prefilled - 1 - (inRing ? age - inserted : age), space.keys);
  }
}

const LOST = 'the key had been inserted and not removed: it was lost';
const NEVER_WRITTEN = 'no such value was ever written under that key';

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
