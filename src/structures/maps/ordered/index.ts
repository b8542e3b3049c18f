export { BTreeMap, type BTreeMapOptions, type SharedBTreeMap } from './btree/btree-map.js';
export type { BoundOptions, OrderedMap, RangeOptions } from './ordered-map.js';
export { type SharedSkipMap, SkipMap, type SkipMapOptions } from './skip/skip-map.js';
