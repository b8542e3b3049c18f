// The result of `check`, for a terminal: each finding as a bug report, then a row for each check.
import { printable } from '../../base/escape.js';
import type { CheckResult, SubjectCheck } from '../../results/check.js';
import { paint, type Screen, screenOf, type Tone } from '../screen.js';
import { drawFinding, drawVerdicts } from '../verdicts.js';
import {
  failureBlocks,
  failureOf,
  headlineOf,
  type Line,
  replayBlocks,
  summaryOf,
  type Turn,
  turnsOf,
} from './wording.js';

/** Of a long run of accesses, the last ones matter most: they lead up to a switch. */
const FIRST_ACCESSES = 2;
const LAST_ACCESSES = 8;
const MOST_TURNS = 24;
const INDENTS: Record<Line['kind'], string> = {
  call: '',
  access: '  ',
  stale: '  ',
  return: '  ',
  pause: '  ',
};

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
  if (kind === 'pause' || kind === 'stale') return kind === 'pause' ? 'warn' : 'bad';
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
  const { message = '' } = check;
  const example = failureOf(check);
  if (!example) return '';
  const turns = turnsOf(example);
  const drawn = turns.length > 0 ? [interleaving(turns, screen)] : [];
  const parts = [...failureBlocks(example), ...drawn, ...replayBlocks(check, example)];
  return drawFinding(headlineOf(check), message, parts, screen);
}

export function renderCheck(result: CheckResult, screen: Screen = screenOf()): string {
  const findings = result.checks.map((check) => findingText(check, screen));
  return drawVerdicts(findings, summaryOf(result), screen);
}
