import type { Cells } from '../../memory/cells.js';
import { EMPTY, isPresent, MARK } from '../../memory/word.js';
import type { Epochs } from '../../reclaim/epochs.js';
import type { KeyHash } from '../hash.js';
import { homeOf } from '../table-size.js';
import { KeyTags } from './key-tags.js';
import { COUNT, SLOTS, VALUE } from './table.js';

/**
 * One step of an iteration (hash-order.ts): what `pick` makes of the words of each entry with a hash from
 * `first` to `last`. The caller is pinned, and has seen `table` with no migration into it left, so even a
 * frozen value was current at some time during this step.
 */
export function scanRange<T>(
  epochs: Epochs,
  cells: Cells,
  hash: KeyHash,
  table: number,
  first: number,
  last: number,
  pick: (key: number, value: number) => T,
): T[] {
  const { words } = cells.heap;
  const tags = new KeyTags(cells.heap);
  const count = words[table + COUNT];
  const from = homeOf(first, count);
  const lastHome = homeOf(last, count);

  const slotsAndKeys: number[] = [];
  for (let index = from; index < from + count; index++) {
    const slot = table + SLOTS + 2 * (index < count ? index : index - count);
    const key = tags.strip(epochs.load(slot));
    if ((key & ~MARK) === EMPTY && index >= lastHome) break;
    if (key === EMPTY || (key & MARK) !== 0) continue;
    const keyHash = hash.ofWord(key, cells) >>> 0;
    if (keyHash >= first && keyHash <= last) slotsAndKeys.push(slot, key);
  }
  // Values are read after all the keys: of two slots that one key has had, the first is DEAD by now.
  const batch: T[] = [];
  for (let index = 0; index < slotsAndKeys.length; index += 2) {
    const value = epochs.load(slotsAndKeys[index] + VALUE);
    if (isPresent(value)) batch.push(pick(slotsAndKeys[index + 1], value & ~MARK));
  }
  return batch;
}
