// Values that prove themselves. Each is made from a sealed number:
//
//   [ payload: 20 ][ check of the payload and the key: 10 ]
//
// A string or byte value starts with that number, which decides its length and all the rest. So a value
// that is torn, poisoned or another key's shows, with no record of what was written.
import type { MapValue, ValueType } from '../subjects/contract/index.js';

export const PAYLOAD_MASK = 2 ** 20 - 1;
/** The longest value or buffer. */
export const VALUE_SIZE = 48;
/** In place of a sealed number. */
export const ABSENT = 0;
export const DAMAGED = -1;

const DIGITS = 6;
const LETTERS = 'abcdefghijklmnopqrstuvwxyz'.repeat(3);

export function seal(key: number, payload: number): number {
  const kept = payload & PAYLOAD_MASK;
  const mixed = Math.imul(kept ^ Math.imul(key + 1, 0x85ebca6b), 0x9e3779b1);
  return (kept << 10) | (1 + ((mixed >>> 12) % 1023));
}

export function payloadOf(sealed: number): number {
  return sealed >>> 10;
}

export function isSealed(key: number, number: unknown): number is number {
  return typeof number === 'number' && number === seal(key, payloadOf(number));
}

/** The byte at `index` of the buffer or value that is made from `sealed`. */
export function byteOf(sealed: number, index: number): number {
  return ((sealed >>> (8 * (index & 3))) + 37 * (index >> 2)) & 255;
}

const lengthOf = (sealed: number): number => DIGITS + (sealed % (VALUE_SIZE - DIGITS + 1));

function textOf(sealed: number): string {
  const from = sealed % 26;
  return sealed.toString(36).padStart(DIGITS, '0') + LETTERS.slice(from, from + lengthOf(sealed) - DIGITS);
}

function bytesOf(sealed: number): Uint8Array {
  const bytes = new Uint8Array(lengthOf(sealed));
  for (let index = 0; index < bytes.length; index++) bytes[index] = byteOf(sealed, index);
  return bytes;
}

export interface Codec {
  encode(sealed: number): MapValue;
  /** The number that a value was made from, or anything else if it is not whole. */
  decode(value: unknown): unknown;
}

export const CODECS: Record<ValueType, Codec> = {
  int: { encode: (sealed) => sealed, decode: (value) => value },
  string: {
    encode: textOf,
    decode(value) {
      if (typeof value !== 'string') return DAMAGED;
      const sealed = Number.parseInt(value.slice(0, DIGITS), 36);
      return value === textOf(sealed) ? sealed : DAMAGED;
    },
  },
  bytes: {
    encode: bytesOf,
    decode(value) {
      if (!(value instanceof Uint8Array)) return DAMAGED;
      const sealed = value[0] | (value[1] << 8) | (value[2] << 16) | (value[3] << 24);
      if (value.length !== lengthOf(sealed)) return DAMAGED;
      for (let index = 4; index < value.length; index++) {
        if (value[index] !== byteOf(sealed, index)) return DAMAGED;
      }
      return sealed;
    },
  },
};
