import {
  BTreeMap,
  type BTreeMapOptions,
  type SharedBTreeMap,
} from '../../structures/maps/ordered/btree/btree-map.js';
import { defineSubject, type MapKey, type MapValue } from '../contract/index.js';
import { heapSettings } from '../heap-settings.js';
import { withReverseRange } from '../reverse-range.js';

export default defineSubject<SharedBTreeMap<MapKey, MapValue>>({
  name: 'btree-map',
  kind: 'map',
  ordered: 'atomic',
  description: 'BTreeMap: a lock-free B+ tree with copy-on-write nodes, ordered',
  create: (context) =>
    BTreeMap.create<MapKey, MapValue>({
      ...heapSettings(context),
      nodeSize: context.purpose === 'check' ? 2 : undefined,
      ...(context.options as BTreeMapOptions<MapValue>),
    }).shared,
  attach: (shared, { thread }) => withReverseRange(BTreeMap.attach(shared, { owner: thread })),
});
