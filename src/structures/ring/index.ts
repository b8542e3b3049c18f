export type { ExtendableBuffer, FixedBuffer, FrozenBuffer, ReadonlyBytes } from './buffers.js';
export { RingOwnerError } from './cursor.js';
export {
  RingAllocator,
  type RingAttachOptions,
  type RingOptions,
  type RingStats,
  type SharedRing,
} from './ring-allocator.js';
export type { RingVector } from './ring-vector.js';
