import { printable } from '../../base/escape.js';
import { countOf } from '../../base/words.js';
import type { Operation } from '../../linearize/operation.js';
import type { Explanation, Outcome } from '../../linearize/outcome.js';
import type { FileVerdict } from '../../results/verify.js';
import { PLAIN_SCREEN, paint, paragraph, type Screen, type Tone } from '../screen.js';
import { statesAfter } from './replay.js';
import {
  brief,
  describeCulprit,
  LONGEST_CAUSE,
  shorten,
  showLines,
  showOperation,
  statesTitle,
} from './wording.js';

const SHOWN_STEPS = 6;
const SHOWN_STATES = 8;
const WIDEST_CALL = 60;

const VERDICTS: Record<FileVerdict['verdict'], [word: string, tone: Tone]> = {
  linearizable: ['linearizable', 'good'],
  'not-linearizable': ['not linearizable', 'bad'],
  unknown: ['unknown', 'warn'],
  error: ['not checked', 'warn'],
};

const SHORTAGES = {
  time: 'The time ran out. Raise --time, or record a shorter history.',
  memory: "The memory ran out. Raise --memory or Node's heap limit, or record a shorter history.",
};

/** The model and the counts, such as `cas-register (inferred), 85 operations, 16 pending`. */
export function factsOf({ model, inferred, operations, pending, failed }: FileVerdict): string {
  const facts = [
    model && `model ${model}${inferred ? ' (inferred)' : ''}`,
    countOf(operations, 'operation') + (pending > 0 ? ` (${pending.toLocaleString('en-US')} pending)` : ''),
    failed > 0 && `${failed.toLocaleString('en-US')} more that failed`,
  ];
  return facts.filter(Boolean).join(', ');
}

/** What is printed for one history: a line with its verdict, and the explanation of a bad one. */
export function verdictText(
  verdict: FileVerdict,
  outcome: Outcome | undefined,
  screen: Screen = PLAIN_SCREEN,
): string {
  const [word, tone] = VERDICTS[verdict.verdict];
  const unread = verdict.verdict === 'error' || (verdict.reason && verdict.operations === 0);
  const facts = unread ? '' : ` ${paint(`- ${printable(factsOf(verdict))}`, 'dim', screen)}`;
  const headline = `${printable(verdict.file)}: ${paint(word, tone, screen)}${facts}\n`;
  if (verdict.reason) return `${headline}${paragraph(SHORTAGES[verdict.reason], screen, '  ')}\n`;
  if (outcome?.verdict !== 'not-linearizable') return headline;
  return `${headline}${explainText(outcome, { ...screen, width: screen.width - 2 }).replace(/^(?=.)/gm, '  ')}\n`;
}

/** One line that counts the verdicts of several histories. */
export function summaryText(verdicts: readonly FileVerdict[]): string {
  const counts = Object.entries(VERDICTS)
    .map(([name, [word]]) => [verdicts.filter(({ verdict }) => verdict === name).length, word] as const)
    .filter(([count]) => count > 0);
  return `${countOf(verdicts.length, 'file')}: ${counts.map((count) => count.join(' ')).join(', ')}\n`;
}

/** Why a history is not linearizable, in whole lines. */
function explainText(outcome: Outcome & { explanation: Explanation }, screen: Screen): string {
  const { explanation } = outcome;
  const prose = (text: string): string =>
    screen.width === Infinity ? printable(text) : paragraph(text, screen);
  const lines = [
    paint(prose(describeCulprit(explanation)), 'strong', screen),
    ...explanation.causes.map((cause) => prose(shorten(cause, LONGEST_CAUSE))),
    ...statesLines(explanation).map(prose),
  ];
  return [...lines, ...prefixLines(outcome, prose, screen), ''].join('\n');
}

function statesLines({ states, allStates, key }: Explanation): string[] {
  const shown = states.slice(0, SHOWN_STATES).map(({ description }) => shorten(description));
  const whole = allStates && shown.length === states.length;
  const title = `${statesTitle(whole)}${key === undefined ? '' : ` of key ${brief(key)}`} there:`;
  return shown.join().length <= 40
    ? [`${title} ${shown.join(', ')}`]
    : [title, ...shown.map((state) => `- ${state}`)];
}

function prefixLines(
  outcome: Outcome & { explanation: Explanation },
  prose: (text: string) => string,
  screen: Screen,
): string[] {
  const { prefix, culprit, key } = outcome.explanation;
  const part = outcome.parts.find(({ verdict }) => verdict === 'not-linearizable');
  const from = Math.max(0, prefix.length - SHOWN_STEPS);
  const states = part ? statesAfter(outcome.model, part, from, prefix.length) : [];
  const row = (operation: Operation, note: string): string[] =>
    [showLines(operation), `process ${operation.process}`, showOperation(operation), note].map((cell) =>
      printable(shorten(cell, WIDEST_CALL)),
    );
  const rows = prefix.slice(from).map((operation, index) => row(operation, `state ${states[index]}`));
  rows.push(row(culprit, 'cannot follow'));
  const widths = rows[0].map((_, column) => Math.max(...rows.map((cells) => cells[column].length)));
  const table = rows.map((cells) =>
    `  ${cells.map((cell, column) => (widths[column] > 0 ? cell.padEnd(widths[column] + 2) : '')).join('')}`.trimEnd(),
  );

  const total = `${countOf(part?.operations.length ?? 0, 'operation')}${key === undefined ? '' : ' on that key'}`;
  const title = `The longest prefix that can be linearized has ${prefix.length.toLocaleString('en-US')} of ${total}`;
  return [
    prose(from > 0 ? `${title}, and ends:` : `${title}:`),
    ...table.slice(0, -1),
    paint(table[table.length - 1], 'bad', screen),
  ];
}
