import type { Way } from '../shared/section.js';

/** Every way to hold a lock. A benchmark takes the first that fits. */
export const WAYS: readonly Way[] = [
  { enter: 'lock', leave: 'unlock' },
  { enter: 'withLock' },
  { enter: 'readLock', leave: 'readUnlock', reads: true },
  { enter: 'withReadLock', reads: true },
  { enter: 'tryLock', leave: 'unlock', tries: true },
];
