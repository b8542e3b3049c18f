import type { OrderedMap } from '../structures/maps/ordered/ordered-map.js';
import type { MapKey, MapOperations, MapValue } from './contract/index.js';

/** A built-in ordered map, with the one operation that the contract spells differently. */
export function withReverseRange(map: OrderedMap<MapKey, MapValue>): MapOperations {
  return Object.assign(map, {
    reverseRange: (from: MapKey | undefined, to: MapKey | undefined) =>
      map.range(from, to, { reverse: true }),
  });
}
