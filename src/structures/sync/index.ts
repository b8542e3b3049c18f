export { Barrier, type BarrierOptions, type BarrierResult, type SharedBarrier } from './barrier.js';
export { Channel, ChannelClosedError, type ChannelOptions, type SharedChannel } from './channel.js';
export type { LockGuard } from './lock-guard.js';
export { Mutex, type SharedMutex } from './mutex.js';
export { RwLock, type SharedRwLock } from './rw-lock.js';
export type { WaitOptions } from './wait-queue.js';
