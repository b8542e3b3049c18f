// The order in which the hash maps iterate. The hashes are cut into ranges of a few entries each, and a
// step copies one range out of whatever holds it by then. So a resize between steps neither repeats nor
// skips a key, and an iterator that is dropped halfway holds nothing.
//
// The ranges are taken in bit-reversed order: 0, 4, 2, 6, 1, 5, 3, 7. Any stretch of an iteration is then
// spread evenly over the hashes. In rising order, its keys would all want the same end of any table that
// they were loaded into, and removing them would leave the rest crowded at the other.

const HASHES = 2 ** 32;
/** A range covers 2^4 slots, or in a sparse table about four entries, but no more than 2^8 slots. */
const SLOTS_PER_RANGE_BITS = 4;

/** How many ranges to cut a table of `slots` with `size` entries into: a power of two. */
export function rangesFor(slots: number, size: number): number {
  const counted = Math.max(1, slots >> 4, Math.min(slots, 4 * size));
  return 1 << Math.max(0, 32 - Math.clz32(counted - 1) - SLOTS_PER_RANGE_BITS);
}

/** The least hash, without its sign, of the range at a position of the order. */
export function rangeAt(position: number, ranges: number): number {
  let bits = position & (ranges - 1);
  bits = ((bits & 0x55555555) << 1) | ((bits >>> 1) & 0x55555555);
  bits = ((bits & 0x33333333) << 2) | ((bits >>> 2) & 0x33333333);
  bits = ((bits & 0x0f0f0f0f) << 4) | ((bits >>> 4) & 0x0f0f0f0f);
  bits = ((bits & 0x00ff00ff) << 8) | ((bits >>> 8) & 0x00ff00ff);
  return ((bits << 16) | (bits >>> 16)) >>> 0;
}

/** The greatest hash of the range that begins at `first`. */
export function endOfRange(first: number, ranges: number): number {
  return first + HASHES / ranges - 1;
}

/**
 * Yields what `load` finds in each range, given its least and greatest hash.
 *
 * The shared word at `start` holds the position at which iterations begin. One that begins with empty
 * ranges moves it past them, so removing the first key again and again crosses each of them once. The
 * order of a map that has not changed stays the same.
 */
export function* inHashOrder<T>(
  words: Int32Array,
  start: number,
  ranges: number,
  load: (first: number, last: number) => T[],
): IterableIterator<T> {
  const from = Atomics.load(words, start);
  let found = false;
  for (let step = 0; step < ranges; step++) {
    const first = rangeAt(from + step, ranges);
    const batch = load(first, endOfRange(first, ranges));
    if (batch.length === 0) continue;
    if (!found && step > 0) Atomics.store(words, start, from + step);
    found = true;
    for (const item of batch) yield item;
  }
}
