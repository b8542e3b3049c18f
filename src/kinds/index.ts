import { allocatorKind } from './allocator/check.js';
import type { Facts, Kind } from './checker.js';
import { customKind } from './custom/check.js';
import { orderedKind, twoStepOrderedKind } from './map/check/ordered.js';
import { mapKind } from './map/check/plain.js';
import { queueKind } from './queue/check.js';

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
