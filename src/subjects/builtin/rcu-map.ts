import { RcuMap, type RcuMapOptions, type SharedRcuMap } from '../../structures/maps/rcu/rcu-map.js';
import type { RcuSnapshot } from '../../structures/maps/rcu/views.js';
import { defineSubject, type MapKey, type MapValue } from '../contract/index.js';
import { heapSettings } from '../heap-settings.js';

export default defineSubject<SharedRcuMap<MapKey, MapValue>>({
  name: 'rcu-map',
  kind: 'map',
  description: 'RcuMap: readers never wait, each write copies the table',
  create(context) {
    return RcuMap.create<MapKey, MapValue>({
      ...heapSettings(context),
      seed: context.seed,
      ...(context.options as RcuMapOptions<MapKey, MapValue>),
    }).shared;
  },
  attach(shared, { thread }) {
    const map = RcuMap.attach(shared, { owner: thread });
    const getCurrent = map.get.bind(map);
    let batching = false;
    let batchSnapshot: RcuSnapshot<MapKey, MapValue> | undefined;
    return Object.assign(map, {
      // The reads of a batch share one snapshot, which the first of them takes.
      get(key: MapKey): MapValue | undefined {
        if (!batching) return getCurrent(key);
        batchSnapshot ??= map.load();
        return batchSnapshot.get(key);
      },
      batch(operations: () => void): void {
        batching = true;
        try {
          operations();
        } finally {
          batching = false;
          batchSnapshot?.release();
          batchSnapshot = undefined;
        }
      },
      hold(): () => void {
        const snapshot = map.load();
        return () => snapshot.release();
      },
    });
  },
});
