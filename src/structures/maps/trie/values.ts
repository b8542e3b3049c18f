// Elements lend out byte values without copying them, so such a cell counts its holders: the leaf,
// and each element. The count lives in the word that a key's cell uses for its hash.
import { BYTE_ARRAY, type Cells } from '../../memory/cells.js';
import { isCell } from '../../memory/word.js';
import type { Epochs } from '../../reclaim/epochs.js';

const HOLDERS = 1;

/** Makes the leaf that will get a new value word its one holder. */
export function adoptValue(cells: Cells, word: number): void {
  // A plain write is enough: the CAS that publishes the word follows it.
  if (isCounted(cells, word)) cells.heap.words[(word >> 2) + HOLDERS] = 1;
}

export function isCounted(cells: Cells, word: number): boolean {
  return isCell(word) && cells.kindOf(word) === BYTE_ARRAY;
}

/** Joins the holders of a counted cell that was read during this pin, unless the last has let go. */
export function holdValue(words: Int32Array, cell: number): boolean {
  for (let holders = 1; holders !== 0; ) {
    const seen = Atomics.compareExchange(words, (cell >> 2) + HOLDERS, holders, holders + 1);
    if (seen === holders) return true;
    holders = seen;
  }
  return false;
}

/** Lets go of a value word, and retires its cell if nobody else holds it. The caller is pinned. */
export function dropValue(epochs: Epochs, cells: Cells, word: number): void {
  if (isCounted(cells, word) && Atomics.sub(cells.heap.words, (word >> 2) + HOLDERS, 1) !== 1) return;
  epochs.retireWord(word);
}
