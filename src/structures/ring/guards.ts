// What the holder of a buffer does to its guard, on any thread.
import { ReleasedError } from '../errors.js';
import { aligned, endOf, FIRST, FROZEN, freeUpTo, guardIndex, HEADER, IN_USE, infoIndex } from './layout.js';

/** The guard of the buffer at `offset`. Throws if that is no buffer in use. */
export function liveGuard(words: Int32Array, offset: number): number {
  // A plain read is enough: nobody but the holder writes a guard in use, and the offset came after it.
  const guard = words[guardIndex(offset)];
  const end = endOf(guard);
  const plausible = (offset & ~7) === offset && offset > FIRST && end >= offset && end >> 2 < words.length;
  if (!plausible || (guard & IN_USE) === 0) refuse(words, offset);
  return guard;
}

function refuse(words: Int32Array, offset: number): never {
  if ((offset & ~7) !== offset || offset <= FIRST || offset >= words.byteLength) {
    throw new RangeError(`${String(offset)} is not the offset of a buffer in this ring`);
  }
  throw new ReleasedError(`the buffer at offset ${offset} was already released`);
}

/** Frees the space from the buffer at `offset` up to `end`. */
function free(words: Int32Array, offset: number, guard: number, end: number): void {
  // Takes effect here. Of two threads that release the same buffer, one is told so.
  if (Atomics.compareExchange(words, guardIndex(offset), guard, freeUpTo(end)) !== guard)
    refuse(words, offset);
}

/** Releases a buffer, or one clone of a frozen buffer. */
export function release(words: Int32Array, offset: number): void {
  const guard = liveGuard(words, offset);
  if ((guard & FROZEN) !== 0 && Atomics.sub(words, infoIndex(offset), 1) > 1) return;
  free(words, offset, guard, endOf(guard));
}

/** Releases the first `count` of `offsets`. Neighbours merge, and are freed by one atomic operation. */
export function releaseAll(words: Int32Array, offsets: ArrayLike<number>, count: number): void {
  for (let index = 0; index < count; ) {
    const first = offsets[index++];
    const guard = liveGuard(words, first);
    if ((guard & FROZEN) !== 0) {
      release(words, first);
      continue;
    }
    let end = endOf(guard);
    for (; index < count && offsets[index] === aligned(end) + HEADER; index++) {
      // Plain accesses are enough: the caller holds this buffer, and the owner stops at `first`,
      // which is older and still in use.
      const inner = words[guardIndex(offsets[index])];
      if ((inner & (FROZEN | IN_USE)) !== IN_USE || endOf(inner) < offsets[index]) break;
      words[guardIndex(offsets[index])] = inner & ~IN_USE;
      end = endOf(inner);
    }
    free(words, first, guard, end);
  }
}

/** Cuts a buffer down to `length` bytes, and makes it the first clone of itself. */
export function freeze(words: Int32Array, offset: number, length: number): void {
  const next = aligned(endOf(liveGuard(words, offset)));
  const rest = aligned(offset + length);
  // Plain writes are enough: both words lie behind a guard in use, and the store below publishes them.
  if (rest < next) words[rest >> 2] = freeUpTo(next);
  words[infoIndex(offset)] = 1;
  Atomics.store(words, guardIndex(offset), freeUpTo(offset + length) | FROZEN | IN_USE);
}
