// What `MutexMap` and `ShardedMap` are created from, and what their handles carry.
import type { Plain } from '../../memory/cells.js';
import { Heap, type SharedHeap } from '../../memory/heap.js';
import { HEAP_OPTIONS, type HeapOptions } from '../../memory/layout.js';
import { RESERVED_OWNER } from '../../memory/thread-slot.js';
import { type OptionNames, wholeNumber } from '../../options.js';
import { type CodecName, nameOfCodec } from '../codec.js';
import { type HashSettings, hashSettings } from '../hash.js';
import { HASH_OPTIONS, type HashAttachOptions, type HashOptions, type MapAttachOptions } from '../options.js';
import { MOST_CAPACITY } from '../table-size.js';
import { createShards } from './shards.js';

export interface LockedMapAttachOptions<K = Plain, V = Plain>
  extends MapAttachOptions<V>,
    HashAttachOptions<K> {}

export interface LockedMapOptions<K = Plain, V = Plain>
  extends MapAttachOptions<V>,
    HashOptions<K>,
    HeapOptions {
  /** Entries to make room for at first. The map grows past it. Default: 0. */
  capacity?: number | undefined;
}

/** @internal */
export const LOCKED_OPTIONS: OptionNames<LockedMapOptions> = {
  ...HEAP_OPTIONS,
  ...HASH_OPTIONS,
  codec: true,
  capacity: true,
};

export interface LockedSettings<K, V> {
  /** Tells this map from every other, whichever clone of the handle is asked. */
  readonly id: string;
  readonly heap: SharedHeap;
  readonly firstShard: number;
  readonly shards: number;
  readonly hash: HashSettings;
  readonly codec: CodecName;
  /** Never set: it carries the types to `attach`. */
  readonly types?: [K, V];
}

export function createLocked<K, V>(options: LockedMapOptions<K, V>, shards: number): LockedSettings<K, V> {
  const capacity = wholeNumber('capacity', options.capacity ?? 0, 0, MOST_CAPACITY);
  const codec = nameOfCodec(options.codec);
  const heap = Heap.createGrowing({ ...options, owner: RESERVED_OWNER });
  const firstShard = createShards(heap, shards, capacity);
  heap.close();
  return {
    id: crypto.randomUUID(),
    heap: heap.shared,
    firstShard,
    shards,
    hash: hashSettings(options),
    codec,
  };
}
