import { RcuMap, type RcuMapOptions, type SharedRcuMap } from '../../structures/maps/rcu/rcu-map.js';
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
    return Object.assign(map, {
      hold(): () => void {
        const snapshot = map.load();
        return () => snapshot.release();
      },
    });
  },
});
