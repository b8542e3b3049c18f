import {
  LockFreeMap,
  type LockFreeMapOptions,
  type SharedLockFreeMap,
} from '../../structures/maps/lockfree/lock-free-map.js';
import { withBatch } from '../batch.js';
import { defineSubject, type MapKey, type MapValue } from '../contract/index.js';
import { heapSettings } from '../heap-settings.js';

export default defineSubject<SharedLockFreeMap<MapKey, MapValue>>({
  name: 'lockfree-map',
  kind: 'map',
  description: 'LockFreeMap: open addressing, incremental resize, epochs',
  create(context) {
    return LockFreeMap.create<MapKey, MapValue>({
      ...heapSettings(context),
      capacity: context.initialCapacity,
      chunkSize: context.purpose === 'check' ? 2 : undefined,
      seed: context.seed,
      ...(context.options as LockFreeMapOptions<MapKey, MapValue>),
    }).shared;
  },
  attach: (shared, { thread }) => withBatch(LockFreeMap.attach(shared, { owner: thread })),
});
