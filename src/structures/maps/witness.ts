// A callback may take any time, so it runs with no pin and holds nothing back. Meanwhile the cell of the
// value that it was given may be freed, and its address come to stand for another value. A witness
// tells afterwards whether the key still has the value that the callback saw.
import { HEADER_BYTES } from '../memory/block.js';
import { PAYLOAD, type Plain } from '../memory/cells.js';
import { isCell, isPresent } from '../memory/word.js';
import type { Epochs } from '../reclaim/epochs.js';
import { ABSENT } from './expectation.js';

// A loop copies up to this many words faster than `set` does.
const MOST_LOOPED = 32;
// A longer copy is not kept for the next call.
const MOST_KEPT = 1 << 16;

/** @internal Where a witness reads. */
export interface WordSource {
  readonly epochs: Epochs;
  /** The key's value word, which is not present if the key is absent. The caller is pinned. */
  read(key: Plain): number;
}

let idle: Witness | undefined;

/** @internal */
export class Witness {
  /** What a write must find for the callback's answer to stand. */
  expected = ABSENT;
  private epoch = 0;
  private copy = new Int32Array(MOST_LOOPED);
  private length = 0;

  /** A witness that no other call is using. One that is not given back is only garbage. */
  static take(): Witness {
    const witness = idle ?? new Witness();
    idle = undefined;
    return witness;
  }

  giveBack(): void {
    if (this.copy.length <= MOST_KEPT) idle = this;
  }

  /** Reads the key's value word, and remembers its value. The caller is pinned. */
  see(source: WordSource, key: Plain): number {
    const { heap, epoch } = source.epochs;
    const word = source.read(key);
    this.epoch = epoch;
    this.expected = isPresent(word) ? word : ABSENT;
    if (!isCell(word)) return word;
    const { words } = heap;
    const at = word >> 2;
    const length = (heap.footprintOf(word) - HEADER_BYTES) >> 2;
    if (length > this.copy.length) this.copy = new Int32Array(length);
    // Plain reads are enough: only the cell's second word may change, and `vouches` skips it.
    if (length > MOST_LOOPED) this.copy.set(words.subarray(at, at + length));
    else for (let index = 0; index < length; index++) this.copy[index] = words[at + index];
    this.length = length;
    return word;
  }

  /** Whether `expected` stands for the value that was seen, for as long as the caller's pin lasts. */
  vouches(source: WordSource, key: Plain): boolean {
    const { expected, copy, length } = this;
    // Nothing that was linked in this epoch has been freed yet.
    if (!isCell(expected) || source.epochs.epoch === this.epoch) return true;
    if (source.read(key) !== expected) return false;
    // A cell's first word has its length, so one of another size differs there. Its second is no part of the value.
    const { words } = source.epochs.heap;
    const at = expected >> 2;
    if (words[at] !== copy[0]) return false;
    let index = PAYLOAD / 4;
    while (index < length && words[at + index] === copy[index]) index++;
    return index === length;
  }
}
