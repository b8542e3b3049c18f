// The result of `check`, for a terminal: each finding as a bug report, then a row for each check.
import { printable } from '../../base/escape.js';
import type { CheckResult, SubjectCheck } from '../../results/check.js';
import { paint, paragraph, type Screen, screenOf, type Tone } from '../screen.js';
import { drawTable } from '../terminal-table.js';
import {
  boundOf,
  countersOf,
  expectationOf,
  headlineOf,
  type Line,
  programTable,
  replayCommand,
  sentence,
  setupOf,
  summaryTable,
  type Turn,
  turnsOf,
} from './wording.js';

/** Of a long run of accesses, the last ones matter most: they lead up to a switch. */
const FIRST_ACCESSES = 2;
const LAST_ACCESSES = 8;
const MOST_TURNS = 24;
/** Beyond that, they would bury the verdicts. The JSON has them all. */
const MOST_SUBJECTS_WITH_COUNTERS = 3;
const INDENTS: Record<Line['kind'], string> = { call: '', access: '  ', return: '  ', pause: '  ' };

function shortened(lines: readonly Line[]): Line[] {
  const kept: Line[] = [];
  for (let at = 0; at < lines.length; ) {
    let end = at + 1;
    while (lines[at].kind === 'access' && lines[end]?.kind === 'access') end++;
    const hidden = end - at - FIRST_ACCESSES - LAST_ACCESSES;
    const gap: Line = { kind: 'access', text: `… ${hidden} more accesses`, place: '', marked: false };
    const run = lines.slice(at, end);
    kept.push(...(hidden > 1 ? run.toSpliced(FIRST_ACCESSES, hidden, gap) : run));
    at = end;
  }
  return kept;
}

function toneOf({ kind, marked }: Line): Tone | undefined {
  if (kind === 'return') return marked ? 'bad' : undefined;
  if (kind === 'pause') return 'warn';
  return kind === 'call' ? 'strong' : undefined;
}

function interleaving(turns: readonly Turn[], screen: Screen): string {
  const shown = turns.slice(0, MOST_TURNS).map(({ thread, lines }) => ({ thread, lines: shortened(lines) }));
  const textOf = (line: Line): string => printable(INDENTS[line.kind] + line.text);
  const width = Math.max(
    ...shown.flatMap(({ lines }) => lines.filter(({ place }) => place).map((line) => textOf(line).length)),
  );
  const rows = shown.flatMap(({ thread, lines }) =>
    lines.map((line, at) => {
      const label = (at === 0 ? `thread ${thread}` : '').padEnd(10);
      const text = paint(line.place ? textOf(line).padEnd(width + 2) : textOf(line), toneOf(line), screen);
      return `  ${label}${text}${paint(printable(line.place), 'dim', screen)}`;
    }),
  );
  const rest = turns.length > shown.length ? [`  … ${turns.length - shown.length} more switches`] : [];
  return ['The interleaving:', ...rows, ...rest].join('\n');
}

/** One finding, as a bug report. It is empty for a check with none. */
export function findingText(check: SubjectCheck, screen: Screen = screenOf()): string {
  const { counterexample: example, message = '' } = check;
  if (!example) return '';
  const table = programTable(example);
  const turns = turnsOf(example);
  const expectation = expectationOf(example);
  const replayed =
    check.mode === 'explore' ? 'Replay it:' : 'Run this program again (chance decides whether it fails):';
  return [
    `${paint(printable(headlineOf(check)), 'bad', screen)}\n${paragraph(sentence(message), screen)}`,
    table.rows.length > 0 && drawTable(table, screen),
    expectation && paragraph(expectation, screen),
    example.stack
      ?.split('\n')
      .map((frame) => `  ${printable(frame)}`)
      .join('\n'),
    turns.length > 0 && interleaving(turns, screen),
    paint(paragraph(`${setupOf(example)} Found with --seed ${check.seed}.`, screen), 'dim', screen),
    `${replayed}\n  ${replayCommand(check)}`,
  ]
    .filter(Boolean)
    .join('\n\n');
}

/** What the table of checks leaves unsaid. */
export function remarksOn({ checks, skipped }: CheckResult): string[] {
  const counted = new Set(checks.map(({ subject }) => subject)).size <= MOST_SUBJECTS_WITH_COUNTERS;
  const remarks = checks.flatMap((check) => [
    ...(check.verdict === 'unknown'
      ? [`${check.subject} (${check.mode}) is undecided: ${check.message}`]
      : []),
    ...check.notes.map((note) => `${check.subject}: ${note}`),
    ...(counted && countersOf(check)
      ? [`${check.subject} (${check.mode}) counted ${countersOf(check)}`]
      : []),
  ]);
  return [
    ...boundOf(checks),
    ...new Set(remarks),
    ...skipped.map(({ subject, mode, reason }) => `${subject} (${mode}) was skipped: ${reason}`),
  ];
}

export function renderCheck(result: CheckResult, screen: Screen = screenOf()): string {
  const { checks, seed } = result;
  const summary = [
    ...(checks.length > 0 ? [drawTable(summaryTable(checks), screen)] : []),
    ...remarksOn(result).map((remark) => paragraph(remark, screen, '- ')),
    paint(`Seed ${seed}.`, 'dim', screen),
  ];
  const findings = checks.map((check) => findingText(check, screen)).filter(Boolean);
  return `${[...findings, summary.join('\n')].join('\n\n')}\n`;
}
