import {
  type SharedSkipMap,
  SkipMap,
  type SkipMapOptions,
} from '../../structures/maps/ordered/skip/skip-map.js';
import { defineSubject, type MapKey, type MapValue } from '../contract/index.js';
import { heapSettings } from '../heap-settings.js';
import { withReverseRange } from '../reverse-range.js';

export default defineSubject<SharedSkipMap<MapKey, MapValue>>({
  name: 'skip-map',
  kind: 'map',
  ordered: 'two-step',
  description: 'SkipMap: a lock-free skip list, ordered',
  create: (context) =>
    SkipMap.create<MapKey, MapValue>({
      ...heapSettings(context),
      maxHeight: context.purpose === 'check' ? 3 : undefined,
      seed: context.seed,
      ...(context.options as SkipMapOptions<MapValue>),
    }).shared,
  attach: (shared, { thread }) => withReverseRange(SkipMap.attach(shared, { owner: thread })),
});
