// A double is stored as it is, but every NaN as one pattern. That frees the other NaNs:
//
//   [ 0x7ff8 ][ 0: 48 ]           NaN
//   [ 0x7ffc ][ 0 .. 3: 48 ]      undefined, null, false, true
//   [ 0xfffc ][ pointer: 48 ]
import { TagError } from '../errors.js';
import type { StuffingStrategy } from './stuffed-word.js';

/** What NaN-boxing holds beside pointers. */
export type NanBoxed = number | boolean | null | undefined;

const NAN = 0x7ff8n << 48n;
const CONSTANT = 0x7ffcn << 48n;
const POINTER = 0xfffcn << 48n;
const AFTER_POINTERS = POINTER + (1n << 48n);
const CONSTANTS: readonly NanBoxed[] = [undefined, null, false, true];
const AFTER_CONSTANTS = CONSTANT + BigInt(CONSTANTS.length);

const float = new Float64Array(1);
const floatBits = new BigUint64Array(float.buffer);

/** Holds any number, a boolean, `null`, `undefined`, or a pointer below 2^48. */
export const nanBoxing: StuffingStrategy<NanBoxed> = Object.freeze({
  stuffPointer(pointer: number): bigint {
    if (pointer >= 0 && pointer < 2 ** 48) return POINTER | BigInt(pointer);
    throw new TagError(`the pointer ${pointer} does not fit the 48 bits of a NaN`);
  },

  stuffOther(other: NanBoxed): bigint {
    if (typeof other === 'number') {
      if (Number.isNaN(other)) return NAN;
      float[0] = other;
      return floatBits[0];
    }
    const constant = CONSTANTS.indexOf(other);
    if (constant >= 0) return CONSTANT | BigInt(constant);
    throw new TagError(`NaN-boxing holds numbers, booleans, null and undefined, not this ${typeof other}`);
  },

  isPointer: (bits: bigint): boolean => bits >= POINTER && bits < AFTER_POINTERS,

  extractPointer: (bits: bigint): number => Number(bits - POINTER),

  extractOther(bits: bigint): NanBoxed {
    if (bits >= CONSTANT && bits < AFTER_CONSTANTS) return CONSTANTS[Number(bits - CONSTANT)];
    floatBits[0] = bits;
    return float[0];
  },
});
