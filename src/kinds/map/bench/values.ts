// The values that a run writes. Each carries a mark of its key, so that any thread can tell an
// impossible answer without knowing what the others wrote.
//
//   integer         [ version, 1 to 16 : 5 ][ key index : 25 ]
//   string, bytes   [ mark of the key ][ version ][ version ] ...
import type { MapValue, ValueType } from '../../../subjects/contract/index.js';

export interface Values {
  /** A value for the key at `index`. Consecutive versions differ, where the size allows it. */
  make(index: number, version: number): MapValue;
  /** A quick test of whether `value` could have been written under that key. */
  fits(value: unknown, index: number): boolean;
  /** As `fits`, looking at every byte. */
  isWhole(value: unknown, index: number): boolean;
}

const INDEX_BITS = 25;
const INDEX_MASK = 2 ** INDEX_BITS - 1;

class IntValues implements Values {
  make(index: number, version: number): number {
    return ((1 + (version & 15)) << INDEX_BITS) | (index & INDEX_MASK);
  }

  fits(value: unknown, index: number): boolean {
    return typeof value === 'number' && (value & INDEX_MASK) === (index & INDEX_MASK) && value > INDEX_MASK;
  }

  isWhole(value: unknown, index: number): boolean {
    return this.fits(value, index) && Number.isInteger(value) && (value as number) < 2 ** 30;
  }
}

const VERSIONS = 4;
const FIRST_MARK = 48;
const FIRST_VERSION = 97;
const POOL_BYTES = 2 ** 24;

// Values are made ahead, so that a write costs the harness no allocation. Keys share marks.
abstract class PooledValues<Value extends string | Uint8Array> implements Values {
  protected readonly markMask: number;
  private readonly pool: Value[];

  constructor(protected readonly size: number) {
    const marks = 2 ** Math.max(1, Math.min(6, Math.floor(Math.log2(POOL_BYTES / VERSIONS / size))));
    this.markMask = marks - 1;
    this.pool = Array.from({ length: marks * VERSIONS }, (_, at) => {
      const bytes = new Uint8Array(size).fill(FIRST_VERSION + (at % VERSIONS));
      bytes[0] = FIRST_MARK + Math.floor(at / VERSIONS);
      return this.fromBytes(bytes);
    });
  }

  protected abstract fromBytes(bytes: Uint8Array): Value;
  abstract fits(value: unknown, index: number): boolean;

  make(index: number, version: number): Value {
    return this.pool[(index & this.markMask) * VERSIONS + (version & (VERSIONS - 1))];
  }

  isWhole(value: unknown, index: number): boolean {
    if (!this.fits(value, index)) return false;
    for (let version = 0; version < VERSIONS; version++) {
      if (sameValue(value, this.make(index, version))) return true;
    }
    return false;
  }
}

class StringValues extends PooledValues<string> {
  protected fromBytes(bytes: Uint8Array): string {
    return Buffer.from(bytes).toString('latin1');
  }

  fits(value: unknown, index: number): boolean {
    const { size } = this;
    if (typeof value !== 'string' || value.length !== size) return false;
    const untorn = size < 2 || value.charCodeAt(1) === value.charCodeAt(size - 1);
    return untorn && value.charCodeAt(0) === FIRST_MARK + (index & this.markMask);
  }
}

class ByteValues extends PooledValues<Uint8Array> {
  protected fromBytes(bytes: Uint8Array): Uint8Array {
    return bytes;
  }

  fits(value: unknown, index: number): boolean {
    const { size } = this;
    if (!(value instanceof Uint8Array) || value.length !== size) return false;
    return (size < 2 || value[1] === value[size - 1]) && value[0] === FIRST_MARK + (index & this.markMask);
  }
}

export function sameValue(found: unknown, expected: MapValue): boolean {
  if (typeof expected !== 'object') return found === expected;
  return found instanceof Uint8Array && Buffer.compare(found, expected) === 0;
}

export function createValues(type: ValueType, size: number): Values {
  if (type === 'int') return new IntValues();
  return type === 'string' ? new StringValues(size) : new ByteValues(size);
}
