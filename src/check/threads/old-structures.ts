// A check drops thousands of structures, and the engine does not count their shared memory towards a
// collection. A forced one takes milliseconds, and a large buffer is often reserved but barely touched,
// so it waits until the memory is really in use, or address space or the system's allowance could run short.

import { buffersIn } from '../../instrument/clone.js';
import { collectGarbage } from '../../platform/garbage.js';
import { chargesMappedMemory } from '../../platform/memory.js';

const MOST_USED_BYTES = 256 * 2 ** 20;
const MOST_RESERVED_BYTES = chargesMappedMemory() ? MOST_USED_BYTES : 32 * 2 ** 30;

let reserved = 0;
let usedAtFirst: number | undefined;

/** Call it with each structure that arrives. */
export function makeRoomFor(shared: unknown): void {
  usedAtFirst ??= process.memoryUsage.rss();
  const crowded = reserved > MOST_USED_BYTES && process.memoryUsage.rss() - usedAtFirst > MOST_USED_BYTES;
  if (crowded || reserved > MOST_RESERVED_BYTES) {
    collectGarbage();
    reserved = 0;
  }
  for (const buffer of buffersIn(shared)) reserved += buffer.byteLength;
}
