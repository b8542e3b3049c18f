// What a `TrieMap` is created from, and what its handle carries.
import type { Plain } from '../../memory/cells.js';
import { type OptionNames, wholeNumber } from '../../options.js';
import type { SharedEpochs } from '../../reclaim/epochs.js';
import { type CodecName, nameOfCodec } from '../codec.js';
import { type HashSettings, hashSettings } from '../hash.js';
import {
  COLLECTOR_OPTIONS,
  type CollectorOptions,
  HASH_OPTIONS,
  type HashAttachOptions,
  type HashOptions,
  type MapAttachOptions,
  withCollector,
} from '../options.js';
import { StripedCounter } from '../striped-counter.js';
import type { TrieShape } from './nodes.js';

const MOST_ROOT_SLOTS = 1 << 20;
// The root takes no more than this share of the heap.
const HEAP_BYTES_PER_ROOT_SLOT = 256;

export interface TrieMapAttachOptions<K = Plain, V = Plain>
  extends MapAttachOptions<V>,
    HashAttachOptions<K> {}

export interface TrieMapOptions<K = Plain, V = Plain>
  extends MapAttachOptions<V>,
    HashOptions<K>,
    CollectorOptions {
  /** How many entries to expect. It sets the width of the root, and is no limit. Default: 4,096. */
  capacity?: number | undefined;
  /** Slots in a branch: a power of two from 2 to 256. Default: 16. */
  fanout?: number | undefined;
  /** The trie stops branching after this many bits of a hash. For tests. Default: 32. */
  hashBits?: number | undefined;
}

/** @internal */
export const TRIE_OPTIONS: OptionNames<TrieMapOptions> = {
  ...COLLECTOR_OPTIONS,
  ...HASH_OPTIONS,
  capacity: true,
  fanout: true,
  hashBits: true,
};

/** A cloneable handle to a `TrieMap`. Its fields are not part of the API. */
export interface SharedTrieMap<K = Plain, V = Plain> extends TrieShape {
  readonly kind: 'TrieMap';
  readonly epochs: SharedEpochs;
  readonly hash: HashSettings;
  readonly codec: CodecName;
  /** Never set: it carries the types to `attach`. */
  readonly types?: [K, V];
}

export function createTrie<K, V>(options: TrieMapOptions<K, V>): SharedTrieMap<K, V> {
  const capacity = wholeNumber('capacity', options.capacity ?? 4096, 0, Number.MAX_SAFE_INTEGER);
  const hashBits = wholeNumber('hashBits', options.hashBits ?? 32, 1, 32);
  const branchBits = Math.log2(wholeNumber('fanout', options.fanout ?? 16, 2, 256));
  if (!Number.isInteger(branchBits))
    throw new RangeError(`fanout must be a power of two, not ${options.fanout}`);
  const codec = nameOfCodec(options.codec);
  return withCollector(options, ({ shared, heap }) => {
    const slots = Math.min(capacity, MOST_ROOT_SLOTS, shared.heap.layout.maxBytes / HEAP_BYTES_PER_ROOT_SLOT);
    const rootBits = Math.min(hashBits, Math.max(1, Math.ceil(Math.log2(slots))));
    return {
      kind: 'TrieMap',
      epochs: shared,
      root: heap.allocateZeroed((4 << rootBits) + 4) >> 2,
      counter: StripedCounter.allocate(heap),
      rootBits,
      branchBits,
      hashBits,
      hash: hashSettings(options),
      codec,
    };
  });
}
