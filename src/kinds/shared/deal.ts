import type { Random } from '../../base/random.js';

/** Enough for a share of a hundredth of a percent. */
const USUAL_LENGTH = 10_000;
const BLOCK = 64;

/**
 * A stream of indexes into `shares`, to be repeated. It is shuffled only within short blocks, each of
 * which has the mix's own shares. So where one operation undoes another, the contents never drift.
 */
export function deal(shares: readonly number[], random: Random, least = USUAL_LENGTH): Uint16Array {
  const total = shares.reduce((sum, share) => sum + share, 0);
  const stream = new Uint16Array(shares.length * Math.ceil(least / Math.max(1, shares.length)));
  const dealt = shares.map(() => 0);
  for (let at = 0; at < stream.length; at++) {
    const owed = (index: number): number => ((at + 1) * shares[index]) / total - dealt[index];
    let next = 0;
    for (let index = 1; index < shares.length; index++) if (owed(index) > owed(next)) next = index;
    dealt[next]++;
    const other = at - random.below((at % BLOCK) + 1);
    stream[at] = stream[other];
    stream[other] = next;
  }
  return stream;
}
