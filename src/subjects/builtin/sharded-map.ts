import {
  ShardedMap,
  type ShardedMapOptions,
  type SharedShardedMap,
} from '../../structures/maps/locked/sharded-map.js';
import { defineSubject, type MapKey, type MapValue } from '../contract/index.js';
import { heapSettings } from '../heap-settings.js';

export default defineSubject<SharedShardedMap<MapKey, MapValue>>({
  name: 'sharded-map',
  kind: 'map',
  description: 'ShardedMap: plain tables with a reader-writer lock each',
  create(context) {
    return ShardedMap.create<MapKey, MapValue>({
      ...heapSettings(context),
      capacity: context.initialCapacity,
      shards: context.purpose === 'check' ? 2 : undefined,
      seed: context.seed,
      ...(context.options as ShardedMapOptions<MapKey, MapValue>),
    }).shared;
  },
  attach: (shared, { thread }) => ShardedMap.attach(shared, { owner: thread }),
});
