// Turns the checker's explanation into plain data that JSON can hold.
import { hasResult, isPending, type Operation } from '../linearize/operation.js';
import type { Explanation } from '../linearize/outcome.js';
import type { ReportedExplanation } from '../results/verify.js';
import { toJsonValue } from './write.js';

const MOST_PREFIX = 10_000;

function reported(operation: Operation): object {
  const { process, op, args, result, line, endLine } = operation;
  const outcome = isPending(operation) ? { pending: true } : hasResult(operation) && { result };
  return { process, op, args, ...outcome, ...(line && { line }), ...(endLine && { endLine }) };
}

export function reportExplanation(explanation: Explanation): ReportedExplanation {
  const { key, culprit, allowed, states, allStates, prefix, causes } = explanation;
  const report = {
    ...(key !== undefined && { key }),
    culprit: reported(culprit),
    allowed,
    ...(causes.length > 0 && { causes }),
    states: states.map(({ description }) => description),
    allStates,
    prefixLength: prefix.length,
    prefix: prefix.slice(-MOST_PREFIX).map(reported),
  };
  return JSON.parse(JSON.stringify(report, toJsonValue));
}
