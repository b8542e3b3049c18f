import type { SharedTrieMap, TrieMapOptions } from '../../structures/maps/trie/settings.js';
import { TrieMap } from '../../structures/maps/trie/trie-map.js';
import { withBatch } from '../batch.js';
import { defineSubject, type MapKey, type MapValue } from '../contract/index.js';
import { heapSettings } from '../heap-settings.js';

export default defineSubject<SharedTrieMap<MapKey, MapValue>>({
  name: 'trie-map',
  kind: 'map',
  description: 'TrieMap: a lock-free hash trie that prunes on removal, epochs',
  create(context) {
    return TrieMap.create<MapKey, MapValue>({
      ...heapSettings(context),
      // Two levels of two slots under a root of two, so that a few keys branch, collide and prune.
      ...(context.purpose === 'check'
        ? { capacity: 0, fanout: 2, hashBits: 3 }
        : { capacity: context.initialCapacity }),
      seed: context.seed,
      ...(context.options as TrieMapOptions<MapKey, MapValue>),
    }).shared;
  },
  attach: (shared, { thread }) => withBatch(TrieMap.attach(shared, { owner: thread })),
});
