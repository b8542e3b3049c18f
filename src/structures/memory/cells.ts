// A cell is a heap block that holds one number, string or byte array:
//
//   [ length: 29 | kind: 2 ][ hash ][ payload ... ]      hash: for keys only
//
// Plain accesses are enough: a cell is written once, before the atomic operation that publishes
// its word, and is never changed.
import { copyInto, isBytes, refuseNonBytes } from '../bytes.js';
import type { Heap } from './heap.js';
import * as packing from './packed-key.js';
import { isNarrow, Strings } from './strings.js';
import * as tagged from './word.js';

// The compiler folds a module's own constants, but loads and checks an import at every use.
const { packedKey } = packing;
const { fromInline, isCell, isInline, isInlineKey, isInlineValue, toInline } = tagged;

/** What a map takes as a key, and what every value is stored as. */
export type Plain = number | string | Uint8Array;

/**
 * How a lookup hands a value back. `true`: as a copy. `false`: as 0, which saves the copy. An array:
 * copied into it, with the length in its place.
 */
export type Wanted = boolean | Uint8Array;

export const NUMBER = 0;
export const NARROW_STRING = 1;
export const WIDE_STRING = 2;
export const BYTE_ARRAY = 3;

const HASH = 1;
/** In bytes. */
export const PAYLOAD = 8;
const MOST_LENGTH = 2 ** 29 - 1;

/** Refuses anything but a number, a string or bytes. */
export function assertPlain(role: 'key' | 'value', given: unknown): asserts given is Plain {
  if (typeof given === 'number' || typeof given === 'string' || isBytes(given)) return;
  const what = role === 'key' ? 'a key' : 'what a codec encodes a value as';
  const kind = given === null ? 'null' : typeof given;
  throw new TypeError(`${what} must be a number, a string or a Uint8Array, not ${kind}`);
}

/** Equality as `Map` has it for keys, with bytes compared by content. */
export function plainEquals(a: Plain, b: Plain): boolean {
  if (typeof a !== 'object' || typeof b !== 'object') return a === b || Object.is(a, b);
  return a.length === b.length && a.every((byte, index) => byte === b[index]);
}

function readOfFreedMemory(cell: number): never {
  throw new Error(`read of freed memory at ${cell}`);
}

/** Turns plain values into tagged words and back. Words given to it must be present and unmarked. */
export class Cells {
  /** Keeps the compiler from dropping the read of `prefetch`. */
  prefetched = 0;
  private readonly words: Int32Array;
  private strings: Strings;
  private pairView: Uint16Array | undefined = undefined;
  private floatView: Float64Array | undefined = undefined;

  constructor(readonly heap: Heap) {
    this.words = heap.views.wordsFor(this);
    this.strings = new Strings(heap.shared.buffer);
    heap.views.onChange(() => {
      this.strings = new Strings(heap.shared.buffer);
      this.pairView = undefined;
      this.floatView = undefined;
    });
  }

  get pairs(): Uint16Array {
    this.pairView ??= new Uint16Array(this.heap.shared.buffer, 0, 2 * this.words.length);
    return this.pairView;
  }

  get floats(): Float64Array {
    this.floatView ??= new Float64Array(this.heap.shared.buffer, 0, this.words.length / 2);
    return this.floatView;
  }

  /** The word for a value. Throws `OutOfMemoryError`. */
  store(value: Plain): number {
    return isInlineValue(value) ? toInline(value) : this.box(value);
  }

  /** The word for a key, whose cell keeps `hash`. Throws `OutOfMemoryError`. */
  storeKey(key: Plain, hash: number): number {
    if (isInlineKey(key)) return toInline(key);
    const cell = key === packedKey.text ? this.boxPacked() : this.box(key);
    this.words[(cell >> 2) + HASH] = hash;
    return cell;
  }

  /** What a word holds. Bytes are copied. */
  load(word: number): Plain {
    return isInline(word) ? fromInline(word) : this.unbox(word, true);
  }

  /** What a word holds. Bytes are a view of the cell, valid until it is freed. */
  view(word: number): Plain {
    return isInline(word) ? fromInline(word) : this.unbox(word, false);
  }

  /** Copies the bytes that a word holds to the start of `target`, and returns how many there are. */
  loadInto(word: number, target: Uint8Array): number {
    const header = isInline(word) ? NUMBER : this.headerOf(word);
    if ((header & 3) !== BYTE_ARRAY) refuseNonBytes();
    return copyInto(target, new Uint8Array(this.heap.shared.buffer, word + PAYLOAD, header >> 2));
  }

  /** What a present word holds, in the form that is `wanted`. */
  loadAs(word: number, wanted: Wanted): Plain {
    if (wanted === true) return this.load(word);
    return wanted === false ? 0 : this.loadInto(word, wanted);
  }

  /** Frees the cell of a word, if it has one, that no other thread can reach. */
  free(word: number): void {
    if (isCell(word)) this.heap.free(word);
  }

  kindOf(cell: number): number {
    return this.words[cell >> 2] & 3;
  }

  /** In units of the cell's kind. */
  lengthOf(cell: number): number {
    return this.words[cell >> 2] >> 2;
  }

  hashOf(cell: number): number {
    return this.words[(cell >> 2) + HASH];
  }

  /** A value's cell has no hash, so its one owner may keep a number in that word. */
  setHash(cell: number, hash: number): void {
    this.words[(cell >> 2) + HASH] = hash;
  }

  /** Whether a key's cell holds `key`, whose hash is `hash`. */
  holdsKey(cell: number, key: Plain, hash: number): boolean {
    this.headerOf(cell);
    if (this.words[(cell >> 2) + HASH] !== hash) return false;
    if (typeof key !== 'string' || key !== packedKey.text) return this.holds(cell, key);
    return this.differenceFromPacked(cell, hash) === 0;
  }

  /** 0 if a key's cell holds the string that was packed last, whose hash is `hash`. The cell may be freed memory. */
  differenceFromPacked(cell: number, hash: number): number {
    const { words } = this;
    const at = cell >> 2;
    const difference = (words[at + HASH] ^ hash) | (words[at] ^ ((packedKey.length << 2) | NARROW_STRING));
    return difference !== 0 ? difference : packedKey.differenceAt(words, at + PAYLOAD / 4);
  }

  private boxPacked(): number {
    const cell = this.allocate(NARROW_STRING, packedKey.length, 1);
    packedKey.copyTo(this.words, (cell + PAYLOAD) >> 2);
    return cell;
  }

  /** Starts fetching a value's cell from memory, so that the wait overlaps that for its key's cell. It may be freed memory. */
  prefetch(word: number): void {
    if (isCell(word) && word >> 2 < this.words.length) this.prefetched = this.words[word >> 2];
  }

  private headerOf(cell: number): number {
    const header = this.words[cell >> 2];
    // Poison is negative, and no header is.
    if (!(header >= 0)) readOfFreedMemory(cell);
    return header;
  }

  private holds(cell: number, key: Plain): boolean {
    const header = this.words[cell >> 2];
    const kind = header & 3;
    const start = cell + PAYLOAD;
    if (typeof key === 'number') return kind === NUMBER && plainEquals(this.floats[start >> 3], key);
    const { length } = key;
    if (header >> 2 !== length) return false;
    let index = 0;
    if (typeof key !== 'string') {
      if (kind !== BYTE_ARRAY) return false;
      for (const { bytes } = this.heap; index < length && bytes[start + index] === key[index]; ) index++;
    } else if (kind === NARROW_STRING) {
      for (const { bytes } = this.heap; index < length && bytes[start + index] === key.charCodeAt(index); )
        index++;
    } else {
      if (kind !== WIDE_STRING) return false;
      for (const { pairs } = this; index < length && pairs[(start >> 1) + index] === key.charCodeAt(index); )
        index++;
    }
    return index === length;
  }

  /** A cell for a value, even one that would fit inline. Throws `OutOfMemoryError`. */
  box(value: Plain): number {
    if (typeof value === 'number') {
      const cell = this.allocate(NUMBER, 1, 8);
      this.floats[(cell + PAYLOAD) >> 3] = value;
      return cell;
    }
    if (typeof value !== 'string') {
      const cell = this.allocate(BYTE_ARRAY, value.length, 1);
      this.heap.bytes.set(value, cell + PAYLOAD);
      return cell;
    }
    const narrow = isNarrow(value);
    const cell = this.allocate(narrow ? NARROW_STRING : WIDE_STRING, value.length, narrow ? 1 : 2);
    if (narrow) this.strings.write(this.heap.bytes, cell + PAYLOAD, value);
    else this.strings.write(this.pairs, (cell + PAYLOAD) >> 1, value);
    return cell;
  }

  private allocate(kind: number, length: number, unitBytes: number): number {
    if (length > MOST_LENGTH)
      throw new RangeError(`a length of ${length} is past the limit of ${MOST_LENGTH}`);
    const cell = this.heap.allocate(PAYLOAD + length * unitBytes);
    this.words[cell >> 2] = (length << 2) | kind;
    return cell;
  }

  private unbox(cell: number, copy: boolean): Plain {
    const header = this.headerOf(cell);
    const length = header >> 2;
    const start = cell + PAYLOAD;
    switch (header & 3) {
      case NUMBER:
        return this.floats[start >> 3];
      case NARROW_STRING:
        return this.strings.read(this.heap.bytes, start, length);
      case WIDE_STRING:
        return this.strings.read(this.pairs, start >> 1, length);
      default:
        return copy
          ? this.heap.bytes.slice(start, start + length)
          : this.heap.bytes.subarray(start, start + length);
    }
  }
}
