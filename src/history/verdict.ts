// What `verify` says about a history, as plain data that JSON can hold.
import type { Shortage } from '../linearize/budget.js';
import { hasResult, isPending, type Operation } from '../linearize/operation.js';
import type { Explanation, Verdict } from '../linearize/outcome.js';
import { toJsonValue } from './write.js';

export interface ReportedOperation {
  process: number | string;
  op: string;
  args: unknown[];
  /** Absent if the result is not checked. */
  result?: unknown;
  /** Present if the operation never returned. */
  pending?: true;
  /** The line of the invocation. */
  line?: number;
  /** The line of the completion. */
  endLine?: number;
}

export interface ReportedExplanation {
  /** The key whose operations fail, where the history is split by key. */
  key?: unknown;
  /** The first operation, by its end, that no legal order can include. */
  culprit: ReportedOperation;
  /** The results that the model allows the culprit. */
  allowed: unknown[];
  /** The states that were possible there, described. */
  states: string[];
  /** False if there may be more states than those listed. */
  allStates: boolean;
  prefixLength: number;
  /** A longest legal order: its last 10,000 operations at most. */
  prefix: ReportedOperation[];
}

export interface FileVerdict {
  file: string;
  /** `error` is bad input, which has no verdict. */
  verdict: Verdict | 'error';
  /** The operations that may have taken effect, pending ones included. */
  operations: number;
  /** Those that never completed, or completed with `:info`. */
  pending: number;
  /** Those that are known to have had no effect. They are not among `operations`. */
  failed: number;
  model?: string;
  /** Whether the model was inferred from the operations. */
  inferred?: boolean;
  /** What ran out, if the verdict is `unknown`. */
  reason?: Shortage;
  explanation?: ReportedExplanation;
  error?: string;
  warnings: string[];
  seconds: number;
}

const MOST_PREFIX = 10_000;

function reported(operation: Operation): object {
  const { process, op, args, result, line, endLine } = operation;
  const outcome = isPending(operation) ? { pending: true } : hasResult(operation) && { result };
  return { process, op, args, ...outcome, ...(line && { line }), ...(endLine && { endLine }) };
}

export function reportExplanation({
  key,
  culprit,
  allowed,
  states,
  allStates,
  prefix,
}: Explanation): ReportedExplanation {
  const report = {
    ...(key !== undefined && { key }),
    culprit: reported(culprit),
    allowed,
    states: states.map(({ description }) => description),
    allStates,
    prefixLength: prefix.length,
    prefix: prefix.slice(-MOST_PREFIX).map(reported),
  };
  return JSON.parse(JSON.stringify(report, toJsonValue));
}
