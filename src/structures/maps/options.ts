// The options and statistics that the maps have in common.

import { ThreadSlotsError } from '../errors.js';
import type { Plain } from '../memory/cells.js';
import { Heap } from '../memory/heap.js';
import { HEAP_OPTIONS, type HeapOptions } from '../memory/layout.js';
import { type AttachOptions, RESERVED_OWNER } from '../memory/thread-slot.js';
import type { OptionNames } from '../options.js';
import { Epochs } from '../reclaim/epochs.js';
import { shapeCacheBytes } from '../values/shapes.js';
import type { Codec } from './codec.js';
import type { Hasher } from './hash.js';

export interface MapAttachOptions<V> extends AttachOptions {
  /** Stores values your own way, such as instances of a class. Every thread gives the same one. */
  codec?: Codec<V> | undefined;
}

export interface HashAttachOptions<K = Plain> {
  /** Replaces the built-in hash function. Every thread gives the same one. */
  hasher?: Hasher<K> | undefined;
}

export interface HashOptions<K = Plain> extends HashAttachOptions<K> {
  /** The seed of the hash function. Default: random. */
  seed?: number | undefined;
}

export interface CollectorOptions extends HeapOptions {
  /** A thread collects after it has retired this many blocks. Default: 64. */
  retireBatch?: number | undefined;
  /** Shares a heap and its reclamation with other maps. Its own settings then stand for the heap's. */
  collector?: Epochs | undefined;
}

/** @internal */
export const COLLECTOR_OPTIONS: OptionNames<CollectorOptions & MapAttachOptions<unknown>> = {
  ...HEAP_OPTIONS,
  retireBatch: true,
  collector: true,
  codec: true,
};

/** @internal */
export const HASH_OPTIONS: OptionNames<HashOptions> = { hasher: true, seed: true };

export interface MapStats {
  size: number;
  /** Bytes allocated in the map's heap, garbage included. Maps that share a collector share this figure. */
  bytesInUse: number;
  /** The part of `bytesInUse` that is unlinked and waits to be freed. */
  garbageBytes: number;
  maxBytes: number;
  /** This thread's cache of the field names of objects, which all its maps share. At most 512 KiB. */
  cacheBytes: number;
  /** Events since the map was created, such as `resizes`. */
  counters: Record<string, number>;
}

/** Runs `build` with a short-lived handle to the collector that a new map will use. */
export function withCollector<T>(options: CollectorOptions, build: (epochs: Epochs) => T): T {
  const { collector, maxBytes, threads, poison, retireBatch } = options;
  if (collector !== undefined && !(collector instanceof Epochs)) {
    throw new TypeError('`collector` must be an `Epochs`');
  }
  const epochs = Epochs.create({
    heap: collector?.heap ?? Heap.createGrowing({ maxBytes, threads, poison }),
    retireBatch: retireBatch ?? collector?.shared.retireBatch,
    owner: RESERVED_OWNER,
  });
  try {
    return build(epochs);
  } finally {
    epochs.close();
  }
}

/** The memory figures of a map on `epochs`, after freeing what can be freed now. */
export function memoryStats(epochs: Epochs): Omit<MapStats, 'size'> {
  ifSlotFree(() => epochs.flush());
  const { pendingBytes, freed } = epochs.stats();
  return {
    ...epochs.heap.stats(),
    garbageBytes: pendingBytes,
    cacheBytes: shapeCacheBytes(),
    counters: { reclaimed: freed },
  };
}

/** What `work` returns, or `undefined` if every thread slot is taken: `stats()` is how users find out why. */
export function ifSlotFree<T>(work: () => T): T | undefined {
  try {
    return work();
  } catch (thrown) {
    if (thrown instanceof ThreadSlotsError) return undefined;
    throw thrown;
  }
}

/**
 * Reads figures from the `current` block without a pin, and again if it was replaced meanwhile. `read` may
 * meet freed memory, so it must not loop on what it finds.
 */
export function readUnpinned<T>(current: () => number, read: (block: number) => T): T {
  for (;;) {
    const block = current();
    const figures = read(block);
    if (current() === block) return figures;
  }
}
