import { overlap } from '../checker.js';
import type { Flaw, Performed } from '../finding.js';

export const REFUSED_AT_REST = 'refused, though no other thread held anything or was trying to';

/** For programs of whole critical sections. A try may fail whenever another call is under way, and only then. */
export function needlessRefusal(history: readonly Performed[]): Flaw | undefined {
  const refused = history.find(
    (call) => call.result === false && !history.some((other) => overlap(call, other)),
  );
  return (
    refused && {
      cause: 'not-linearizable',
      message: `${refused.op}() ${REFUSED_AT_REST}`,
      culprit: refused.call,
      allowed: [true],
    }
  );
}
