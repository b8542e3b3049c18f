// The registry. A new kind is a folder here, and one line in this list.
import type { Kind } from './kind.js';

/** In the order in which `list` shows them. */
export const KINDS: Readonly<Record<string, Kind>> = {
  map: (await import('./map/index.js')).kind,
  allocator: (await import('./allocator/index.js')).kind,
  queue: (await import('./queue/index.js')).kind,
  lock: (await import('./lock/index.js')).kind,
  semaphore: (await import('./semaphore/index.js')).kind,
  barrier: (await import('./barrier/index.js')).kind,
  custom: (await import('./custom/index.js')).kind,
  test: (await import('./test/index.js')).kind,
};
