import { assertPlain, type Cells, type Plain } from '../memory/cells.js';
import * as packing from '../memory/packed-key.js';
import * as tagged from '../memory/word.js';

// The compiler folds a module's own constants, but loads and checks an import or an export at every use.
const { absorb, packedKey } = packing;
const { fromInline, isInline, isInlineKey } = tagged;

/** A hash function of your own. It must give equal keys the same 32-bit integer on every thread. */
export type Hasher<K = Plain> = (key: K, seed: number) => number;

/** Spreads a 32-bit integer over all 32 bits; a bijection for each seed. */
const mix = (integer: number, seed: number): number => {
  const mixed = Math.imul(integer ^ seed, 0x9e3779b1);
  const again = Math.imul(mixed ^ (mixed >>> 15), 0x85ebca6b);
  return again ^ (again >>> 16);
};

export const hashInteger = mix;

function hashString(text: string, seed: number): number {
  if (packedKey.pack(text, seed)) {
    packedKey.text = text;
    return mix(packedKey.digest, seed);
  }
  const { length } = text;
  let hash = seed ^ length;
  let at = 0;
  for (; at + 1 < length; at += 2) hash = absorb(hash, text.charCodeAt(at) | (text.charCodeAt(at + 1) << 16));
  return mix(at < length ? absorb(hash, text.charCodeAt(at)) : hash, seed);
}

function hashBytes(bytes: Uint8Array, seed: number): number {
  const { length } = bytes;
  let hash = ~seed ^ length;
  let at = 0;
  for (; at + 3 < length; at += 4) {
    hash = absorb(hash, bytes[at] | (bytes[at + 1] << 8) | (bytes[at + 2] << 16) | (bytes[at + 3] << 24));
  }
  for (; at < length; at++) hash = absorb(hash, bytes[at]);
  return mix(hash, seed);
}

const float = new Float64Array(1);
const halves = new Int32Array(float.buffer);

function hashNumber(number: number, seed: number): number {
  // NaN has many bit patterns, and is one key.
  float[0] = Number.isNaN(number) ? 0 : number;
  return mix(absorb(absorb(seed, halves[0]), halves[1]), seed);
}

/** What a shared handle remembers of its hashing. */
export interface HashSettings {
  readonly seed: number;
  readonly custom: boolean;
}

export function hashSettings(options: { seed?: number | undefined; hasher?: unknown }): HashSettings {
  return { seed: (options.seed ?? Math.random() * 2 ** 32) | 0, custom: options.hasher !== undefined };
}

/** One map's seeded hash function. All 32 bits of its results are usable, whatever the hasher. */
export class KeyHash {
  readonly seed: number;
  readonly custom: Hasher | undefined;

  constructor(settings: HashSettings, hasher: Hasher<never> | undefined) {
    if (hasher !== undefined && typeof hasher !== 'function')
      throw new TypeError('`hasher` must be a function');
    if (settings.custom !== (hasher !== undefined)) {
      throw new TypeError('`attach` needs the same `hasher` as `create` had: functions do not cross threads');
    }
    this.seed = settings.seed;
    this.custom = hasher as Hasher | undefined;
  }

  /** Throws a `TypeError` for what cannot be a key. */
  of(key: Plain): number {
    const { seed } = this;
    if (this.custom !== undefined) {
      assertPlain('key', key);
      return mix(this.custom(key === 0 ? 0 : key, seed), seed);
    }
    if (isInlineKey(key as unknown)) return mix(key as number, seed);
    if (typeof key === 'string') return hashString(key, seed);
    if (typeof key === 'number') return hashNumber(key, seed);
    assertPlain('key', key);
    return hashBytes(key, seed);
  }

  /** The hash of the key in an unmarked word. */
  ofWord(word: number, cells: Cells): number {
    return isInline(word) ? this.of(fromInline(word)) : cells.hashOf(word);
  }
}
