// The public face of `threadmill/structures`.
export * from './errors.js';
export * from './hazards/index.js';
export { type Codec, jsonCodec } from './maps/codec.js';
export {
  ABORT,
  type Computed,
  type ConcurrentMap,
  type Decide,
  REMOVE,
  type Swapped,
} from './maps/concurrent-map.js';
export type { Hasher } from './maps/hash.js';
export * from './maps/index.js';
export {
  LockFreeMap,
  type LockFreeMapAttachOptions,
  type LockFreeMapOptions,
  type SharedLockFreeMap,
} from './maps/lockfree/lock-free-map.js';
export type { LockFreeMapStats } from './maps/lockfree/lock-free-operations.js';
export {
  LockFreeSet,
  type LockFreeSetAttachOptions,
  type LockFreeSetOptions,
  type SetGuard,
  type SharedLockFreeSet,
} from './maps/lockfree/lock-free-set.js';
export type { MapGuard } from './maps/lockfree/map-guard.js';
export type { MapStats } from './maps/options.js';
export * from './maps/ordered/index.js';
export type { Plain } from './memory/cells.js';
export { Heap, type HeapStats, type SharedHeap } from './memory/heap.js';
export type { HeapOptions } from './memory/layout.js';
export type { AttachOptions } from './memory/thread-slot.js';
export type { Deleter } from './reclaim/deleters.js';
export type { EpochGuard } from './reclaim/epoch-guard.js';
export { Epochs, type EpochsOptions, type EpochsStats, type SharedEpochs } from './reclaim/epochs.js';
export * from './ring/index.js';
export * from './sync/index.js';
export * from './tagged/index.js';
