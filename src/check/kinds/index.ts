import { allocatorKind } from './allocator.js';
import { customKind } from './custom.js';
import type { Facts, Kind } from './kind.js';
import { mapKind } from './map.js';
import { queueKind } from './queue.js';

export const KINDS = {
  map: mapKind(),
  queue: queueKind,
  allocator: allocatorKind,
  custom: customKind,
} satisfies Record<string, Kind>;

export type KindName = keyof typeof KINDS;

/** The kind that checks a subject. */
export function kindFor(facts: Facts): KindName {
  return facts.kind;
}
