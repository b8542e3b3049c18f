// A client may learn a call's argument only as it runs. As in Knossos, the value of the `:ok` then counts.
import type { Signature } from '../linearize/models/model.js';
import { isPending } from '../linearize/operation.js';
import { sameValue, showValue } from '../linearize/values.js';
import type { Call, History } from './pair.js';

/** Whether the value of an `:ok` may say only how the call went. */
export const isAcknowledgement = (answer: unknown): boolean =>
  typeof answer === 'boolean' || (typeof answer === 'string' && /^:?(ok|done|success|ack)$/i.test(answer));

/** Whether `whole` is `value` with some of its nils filled in. */
function fills(value: unknown, whole: unknown): boolean {
  if (value == null) return true;
  if (!Array.isArray(value) || !Array.isArray(whole)) return sameValue(value, whole);
  return value.length === whole.length && value.every((member, index) => fills(member, whole[index]));
}

/**
 * Gives each call the value that it completed with, where that is its argument. A call of the same
 * name that never completed may then have had any argument: it moves to the history's `unclear`.
 */
export function takeLateValues(history: History, signatures: Readonly<Record<string, Signature>>): void {
  const { calls, file, warnings } = history;
  const differing = calls.filter(
    ({ op, value, answer, hasArgs, hasResult }) =>
      answer != null &&
      answer !== value &&
      signatures[op].okValue &&
      !hasArgs &&
      !hasResult &&
      !sameValue(value, answer),
  );
  const acknowledged = new Set(
    differing.filter(({ value, answer }) => value != null && isAcknowledgement(answer)).map(({ op }) => op),
  );
  /** For each operation, the invocation's value that stood for one not yet known. */
  const placeholders = new Map<string, unknown>();
  let warned = false;
  for (const call of differing) {
    const { op, value, answer } = call;
    const { okValue, answers, parameters } = signatures[op];
    if (answers && value != null) continue;
    const replaces = okValue === 'replaces' && (parameters.length === 1 || Array.isArray(answer));
    if (isAcknowledgement(answer) && (acknowledged.has(op) || !replaces)) continue;
    const filled = fills(value, answer);
    if (filled || replaces) call.value = answer;
    if (value == null || (replaces && typeof value !== typeof answer)) placeholders.set(op, value);
    else if (!filled && !warned && (replaces || signatures[op].okMeans === undefined)) {
      warned = true;
      const reading = replaces
        ? "As in Knossos, the completion's value counts."
        : "The invocation's value counts.";
      warnings.push(
        `${file}:${call.endLine}: ${op} is invoked with ${showValue(value)}, but completes with ${showValue(answer)}. ${reading}`,
      );
    }
  }
  const isUnclear = (call: Call): boolean =>
    isPending(call) &&
    !call.hasArgs &&
    placeholders.has(call.op) &&
    sameValue(call.value, placeholders.get(call.op));
  if (placeholders.size === 0) return;
  history.unclear = calls.filter(isUnclear);
  history.calls = calls.filter((call) => !isUnclear(call));
}
