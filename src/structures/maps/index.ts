// The maps beside `LockFreeMap` and the ordered ones.
export { MutexMap, type SharedMutexMap } from './locked/mutex-map.js';
export type { LockedMapAttachOptions, LockedMapOptions } from './locked/settings.js';
export { ShardedMap, type ShardedMapOptions, type SharedShardedMap } from './locked/sharded-map.js';
export { RcuMap, type RcuMapAttachOptions, type RcuMapOptions, type SharedRcuMap } from './rcu/rcu-map.js';
export type { RcuDraft, RcuSnapshot } from './rcu/views.js';
export type { TrieElement } from './trie/element.js';
export type { SharedTrieMap, TrieMapAttachOptions, TrieMapOptions } from './trie/settings.js';
export { type FoundOrInserted, TrieMap } from './trie/trie-map.js';
export type { MapEntry, ModifiedEntry } from './typed/map-entry.js';
export { type AnyTypedKey, type KeyId, TypedKey } from './typed/typed-key.js';
export { type SharedTypedMap, TypedMap, type TypedMapOptions } from './typed/typed-map.js';
