// Iteration goes through the range of hashes, not through one table. Each step covers a range of
// its own in whichever table is current, so a resize between steps neither repeats nor skips a key,
// and no pin is held between them: an iterator that is dropped halfway holds nothing back.
import type { Cells } from '../../memory/cells.js';
import { EMPTY, isPresent, MARK } from '../../memory/word.js';
import type { Epochs } from '../../reclaim/epochs.js';
import type { KeyHash } from '../hash.js';
import { BITS, homeOf, maskOf, SLOTS, VALUE } from './table.js';

export const HASHES = 2 ** 32;
const STEP_BITS = 6;

/**
 * Visits the entries of `table` with hashes from `from` up to the one it returns. The caller is
 * pinned, and has seen `table` with no migration into it left, so even a frozen value was current
 * at some time during this step.
 */
export function scanStep(
  epochs: Epochs,
  cells: Cells,
  hash: KeyHash,
  table: number,
  from: number,
  visit: (key: number, value: number) => void,
): number {
  const { words } = cells.heap;
  const bits = words[table + BITS];
  const span = 2 ** Math.min(32, 32 - bits + STEP_BITS);
  const to = (Math.floor(from / span) + 1) * span;
  const first = homeOf(from, bits);
  const last = homeOf(to - 1, bits);

  const found: [slot: number, key: number][] = [];
  for (let offset = first; offset - first <= maskOf(bits); offset += 2) {
    const slot = table + SLOTS + (offset & maskOf(bits));
    const key = epochs.load(slot);
    if ((key & ~MARK) === EMPTY && offset >= last) break;
    if (key === EMPTY || (key & MARK) !== 0) continue;
    const keyHash = hash.ofWord(key, cells) >>> 0;
    if (keyHash >= from && keyHash < to) found.push([slot, key]);
  }
  // Values are read after all the keys: of two slots that one key has had, the first is DEAD by now.
  for (const [slot, key] of found) {
    const value = epochs.load(slot + VALUE);
    if (isPresent(value)) visit(key, value & ~MARK);
  }
  return to;
}
