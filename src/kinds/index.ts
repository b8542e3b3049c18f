import { allocatorChecker } from './allocator/check.js';
import type { Checker, Facts } from './checker.js';
import { customChecker } from './custom/check.js';
import { orderedChecker, twoStepChecker } from './map/check/ordered.js';
import { mapChecker } from './map/check/plain.js';
import { queueChecker } from './queue/check.js';

export const KINDS = {
  map: mapChecker(),
  'ordered-atomic': orderedChecker,
  'ordered-two-step': twoStepChecker,
  queue: queueChecker,
  allocator: allocatorChecker,
  custom: customChecker,
} satisfies Record<string, Checker>;

export type KindName = keyof typeof KINDS;

/** The kind that checks a subject. */
export function kindFor(facts: Facts): KindName {
  return facts.ordered ? `ordered-${facts.ordered}` : facts.kind;
}
