// The phrases that the text and the page share. None is escaped yet.
import { hasResult, isPending, type Operation, UNCHECKED } from '../../linearize/operation.js';
import type { Explanation } from '../../linearize/outcome.js';
import { showValue } from '../../linearize/values.js';

const LONGEST_VALUE = 100;
export const LONGEST_CAUSE = 1000;
const MOST_ALLOWED = 5;

/** Cuts out the middle. Values that are appended to differ at their end, so most of that stays. */
export function shorten(text: string, length = LONGEST_VALUE): string {
  if (text.length <= length) return text;
  const head = Math.floor(length / 5);
  return `${text.slice(0, head)}…${text.slice(head + 1 - length)}`.toWellFormed();
}

export const brief = (value: unknown): string => shorten(showValue(value));

/** Such as `cas(1, 4)`. */
function showCall({ op, args }: Operation): string {
  return `${shorten(op)}(${shorten(args.map(brief).join(', '), 2 * LONGEST_VALUE)})`;
}

/** Such as `read() → 3`. An operation that never returned has `→ ?`. */
export function showOperation(operation: Operation): string {
  if (isPending(operation)) return `${showCall(operation)} → ?`;
  const { args, result } = operation;
  if (!hasResult(operation)) return showCall(operation);
  // A transaction's result repeats its argument, with the reads filled in.
  if (operation.op === 'txn' && args.length === 1) return `txn(${brief(result)})`;
  return `${showCall(operation)} → ${brief(result)}`;
}

/** Such as `lines 12-15`, or nothing for an operation that came from no file. */
export function showLines({ line, endLine }: Operation): string {
  if (line === undefined) return '';
  return endLine === undefined || endLine === line ? `line ${line}` : `lines ${line}-${endLine}`;
}

export const statesTitle = (all: boolean): string =>
  all ? 'Possible states' : 'Some of the possible states';

function either(choices: string[]): string {
  const shown =
    choices.length > MOST_ALLOWED
      ? [...choices.slice(0, MOST_ALLOWED - 1), `${choices.length - MOST_ALLOWED + 1} others`]
      : choices;
  return shown.length === 1 ? shown[0] : `${shown.slice(0, -1).join(', ')} or ${shown.at(-1)}`;
}

/** One sentence on what the culprit did, and what it should have done. */
export function describeCulprit({ culprit, allowed, states, allStates }: Explanation): string {
  const lines = showLines(culprit);
  const who = `${showCall(culprit)} by process ${shorten(String(culprit.process))}${lines && ` (${lines})`}`;
  const did =
    hasResult(culprit) && culprit.result !== undefined && typeof culprit.result !== 'symbol'
      ? `returned ${brief(culprit.result)}`
      : undefined;
  const results = allowed.filter((result) => result !== UNCHECKED).map(brief);
  if (results.length > 0) {
    const actual = did ?? (culprit.result === undefined ? 'returned nil' : 'succeeded');
    return `${who} ${actual}, but should have returned ${allStates ? '' : 'a value such as '}${either(results)}.`;
  }
  const known = states.some((state) => state.results !== undefined);
  return `${who} ${(!known && did) || 'completed'}, but the model allows that in no state that was possible.`;
}
