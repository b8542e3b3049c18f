// The values that a run writes. Each carries a mark of its key, so that any thread can tell an
// impossible answer without knowing what the others wrote. Its version makes it differ from the
// value that it replaces, since a map may skip a write that changes nothing.
//
//   integer         [ version, from 1 : 14 ][ mark of the key : 16 ]
//   string, bytes   [ mark of the key ][ version ][ version ] ...
//   object          { id: mark of the key, revision: version, and five fields that follow from them }
import type { MapValue, RunValueType } from '../../../subjects/contract/index.js';

export interface Values {
  /** The next value for the key at `index`. */
  make(index: number): MapValue;
  /** A quick test of whether `value` could have been written under that key. */
  fits(value: unknown, index: number): boolean;
  /** As `fits`, looking at every byte. */
  isWhole(value: unknown, index: number): boolean;
}

/** Who writes the values, and under how many keys. */
interface Writer {
  thread: number;
  capacity: number;
}

const VERSION_STEP = 2 ** 16;
const MARK_MASK = VERSION_STEP - 1;
const INT_END = 2 ** 30;

// Looking up a key's last version would cost more than an integer write does. So the versions go round, and one write
// in 16,383 meets its own. That count is odd, so that the laps of a stream do not fall into step with it.
class IntValues implements Values {
  /** In its place in the value. */
  private version: number;

  constructor({ thread }: Writer) {
    this.version = Math.imul(thread, 6361 * VERSION_STEP) & (INT_END - 1);
  }

  make(index: number): number {
    const next = this.version + VERSION_STEP;
    this.version = next < INT_END ? next : VERSION_STEP;
    return this.version | (index & MARK_MASK);
  }

  fits(value: unknown, index: number): boolean {
    return typeof value === 'number' && (value & MARK_MASK) === (index & MARK_MASK) && value > MARK_MASK;
  }

  isWhole(value: unknown, index: number): boolean {
    return this.fits(value, index) && Number.isInteger(value) && (value as number) < INT_END;
  }
}

/** Two for each of 32 threads, which keeps a string's characters within ASCII. */
const VERSIONS = 64;
const MARKS = 64;
const FIRST_CHARACTER = 48;
const POOL_BYTES = 2 ** 23;

// Values are made ahead, so that a write costs the harness no allocation. Keys share marks. A thread has two
// versions of its own, and writes them in turn under each key.
abstract class PooledValues<Value> implements Values {
  protected readonly markMask: number;
  private readonly pool: Value[];
  /** For each key, which of its two versions this thread made last. */
  private readonly turns: Uint8Array;

  constructor(
    protected readonly size: number,
    { thread, capacity }: Writer,
  ) {
    const marks = Math.max(2, Math.min(MARKS, 2 ** Math.floor(Math.log2(POOL_BYTES / 2 / size))));
    this.markMask = marks - 1;
    this.turns = new Uint8Array(capacity);
    this.pool = Array.from({ length: 2 * marks }, (_, at) =>
      this.build(at >> 1, (2 * thread + (at & 1)) % VERSIONS),
    );
  }

  protected abstract build(mark: number, version: number): Value;
  /** The version that a value which fits claims to have. */
  protected abstract versionOf(value: Value): number;
  abstract fits(value: unknown, index: number): boolean;

  make(index: number): MapValue {
    const turn = this.turns[index] ^ 1;
    this.turns[index] = turn;
    return this.pool[2 * (index & this.markMask) + turn] as MapValue;
  }

  isWhole(value: unknown, index: number): boolean {
    if (!this.fits(value, index)) return false;
    const version = this.versionOf(value as Value);
    return version >= 0 && version < VERSIONS && sameValue(value, this.build(index & this.markMask, version));
  }
}

function bytesOf(size: number, mark: number, version: number): Uint8Array {
  const bytes = new Uint8Array(size).fill(FIRST_CHARACTER + version);
  bytes[0] = FIRST_CHARACTER + mark;
  return bytes;
}

class StringValues extends PooledValues<string> {
  protected build(mark: number, version: number): string {
    return Buffer.from(bytesOf(this.size, mark, version)).toString('latin1');
  }

  protected versionOf(value: string): number {
    return value.charCodeAt(this.size - 1) - FIRST_CHARACTER;
  }

  fits(value: unknown, index: number): boolean {
    const { size } = this;
    if (typeof value !== 'string' || value.length !== size) return false;
    const untorn = size < 2 || value.charCodeAt(1) === value.charCodeAt(size - 1);
    return untorn && value.charCodeAt(0) === FIRST_CHARACTER + (index & this.markMask);
  }
}

class ByteValues extends PooledValues<Uint8Array> {
  protected build(mark: number, version: number): Uint8Array {
    return bytesOf(this.size, mark, version);
  }

  protected versionOf(value: Uint8Array): number {
    return value[this.size - 1] - FIRST_CHARACTER;
  }

  fits(value: unknown, index: number): boolean {
    const { size } = this;
    if (!(value instanceof Uint8Array) || value.length !== size) return false;
    return (
      (size < 2 || value[1] === value[size - 1]) && value[0] === FIRST_CHARACTER + (index & this.markMask)
    );
  }
}

/** No object value takes more as JSON. */
export const OBJECT_BYTES = 160;
const FIRST_TIME = 1_700_000_000_000;

function userOf(mark: number, version: number) {
  return {
    id: mark,
    revision: version,
    name: `User number ${mark}`,
    email: `user${mark}@example.com`,
    active: mark % 3 !== 0,
    score: (mark + 0.5) / 7,
    updatedAt: FIRST_TIME + version,
  };
}

type User = ReturnType<typeof userOf>;

class ObjectValues extends PooledValues<User> {
  protected build(mark: number, version: number): User {
    // Through JSON, so that its strings are flat, as those from a request are.
    return JSON.parse(JSON.stringify(userOf(mark, version)));
  }

  protected versionOf(value: User): number {
    return value.revision;
  }

  fits(value: unknown, index: number): boolean {
    const user = value as User | null | undefined;
    return user?.id === (index & this.markMask) && user.updatedAt === FIRST_TIME + user.revision;
  }
}

export function sameValue(found: unknown, expected: unknown): boolean {
  if (typeof expected !== 'object' || typeof found !== 'object' || !expected || !found)
    return found === expected;
  if (expected instanceof Uint8Array)
    return found instanceof Uint8Array && Buffer.compare(found, expected) === 0;
  return Object.entries(expected).every(([field, value]) => Reflect.get(found, field) === value);
}

export function createValues(type: RunValueType, size: number, writer: Writer): Values {
  if (type === 'int') return new IntValues(writer);
  if (type === 'object') return new ObjectValues(OBJECT_BYTES, writer);
  return type === 'string' ? new StringValues(size, writer) : new ByteValues(size, writer);
}
