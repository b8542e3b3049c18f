import { allocatorKind } from './allocator.js';
import { customKind } from './custom.js';
import type { Facts, Kind } from './kind.js';
import { mapKind } from './map.js';
import { orderedKind, twoStepOrderedKind } from './ordered.js';
import { queueKind } from './queue.js';

export const KINDS = {
  map: mapKind(),
  'ordered-atomic': orderedKind,
  'ordered-two-step': twoStepOrderedKind,
  queue: queueKind,
  allocator: allocatorKind,
  custom: customKind,
} satisfies Record<string, Kind>;

export type KindName = keyof typeof KINDS;

/** The kind that checks a subject. */
export function kindFor(facts: Facts): KindName {
  return facts.ordered ? `ordered-${facts.ordered}` : facts.kind;
}
