import { MutexMap, type SharedMutexMap } from '../../structures/maps/locked/mutex-map.js';
import type { LockedMapOptions } from '../../structures/maps/locked/settings.js';
import { defineSubject, type MapKey, type MapValue } from '../contract/index.js';
import { heapSettings } from '../heap-settings.js';

export default defineSubject<SharedMutexMap<MapKey, MapValue>>({
  name: 'mutex-map',
  kind: 'map',
  description: 'MutexMap: a plain table behind one mutex',
  create(context) {
    return MutexMap.create<MapKey, MapValue>({
      ...heapSettings(context),
      capacity: context.initialCapacity,
      seed: context.seed,
      ...(context.options as LockedMapOptions<MapKey, MapValue>),
    }).shared;
  },
  attach: (shared, { thread }) => MutexMap.attach(shared, { owner: thread }),
});
