// The result of `check`, for a terminal: each finding as a bug report, then a row for each check.
import { printable } from '../../base/escape.js';
import type { CheckResult, Counterexample, SubjectCheck } from '../../results/check.js';
import { drawBlock } from '../formats/table.js';
import { paint, type Screen, screenOf, type Tone, widthOf, wrap } from '../screen.js';
import { drawFinding, drawVerdicts } from '../verdicts.js';
import { interleavingOf, type Line, withoutRepeats } from './interleaving.js';
import { failureBlocks, failureOf, headlineOf, replayBlocks, summaryOf } from './wording.js';

/** Of a long run of accesses, the last ones matter most: they lead up to a switch. */
const FIRST_ACCESSES = 2;
const LAST_ACCESSES = 8;
const MOST_TURNS = 24;
const THREAD_WIDTH = '  thread 0  '.length;
/** With less room than this beside a step, its source text goes below it. */
const NARROWEST_CODE = 30;
/** A wider step has its place on the next line, and leaves the others their room. */
const WIDEST_STEP = 42;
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
    const gap: Line = { kind: 'access', text: `… ${hidden} more accesses`, sources: [], marked: false };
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

/** A step with its own source line, or one of its callers. */
interface Row {
  text: string;
  tone: Tone | undefined;
  place: string;
  code: string;
}

function rowsOf(line: Line): Row[] {
  const [own = { place: '', code: '' }, ...callers] = line.sources;
  const called = callers.map(({ name, ...source }): Row => {
    return { ...source, text: `    called from${name ? ` ${name}` : ''}`, tone: 'dim' };
  });
  return [{ ...own, text: INDENTS[line.kind] + line.text, tone: toneOf(line) }, ...called].map(
    ({ text, tone, place, code }) => ({
      text: printable(text),
      tone,
      place: printable(place),
      code: printable(code),
    }),
  );
}

/** Draws a row of these, in columns that they all share. */
function rowDrawer(rows: readonly Row[], screen: Screen): (row: Row) => string {
  const placed = rows.filter(({ place }) => place);
  const textWidth =
    2 + Math.max(0, ...placed.map(({ text }) => widthOf(text)).filter((width) => width <= WIDEST_STEP));
  const placeWidth = 2 + Math.max(0, ...placed.map(({ place }) => widthOf(place)));
  const beside = screen.width - THREAD_WIDTH - textWidth - placeWidth >= NARROWEST_CODE;
  const margin = ' '.repeat(THREAD_WIDTH + (beside ? textWidth + placeWidth : 6));
  return ({ text, tone, place, code }) => {
    if (!place) return paint(text, tone, screen);
    const gap =
      widthOf(text) > WIDEST_STEP
        ? '\n'.padEnd(1 + THREAD_WIDTH + textWidth)
        : ' '.repeat(textWidth - widthOf(text));
    const step = paint(text, tone, screen) + gap + paint(place, 'dim', screen);
    if (!code) return step;
    const wrapped = wrap(code, Math.max(NARROWEST_CODE, screen.width - margin.length) - 2).join(
      `\n${margin}  `,
    );
    return step + (beside ? ' '.repeat(placeWidth - widthOf(place)) : `\n${margin}`) + wrapped;
  };
}

function interleaving(example: Counterexample, screen: Screen): string[] {
  const { turns, legend } = interleavingOf(example);
  if (turns.length === 0) return [];
  const shown = turns
    .slice(0, MOST_TURNS)
    .map(({ lines }) => withoutRepeats(shortened(lines)).flatMap(rowsOf));
  const draw = rowDrawer(shown.flat(), screen);
  const drawn = shown.flatMap((rows, turn) =>
    rows.map(
      (row, at) => (at === 0 ? `  thread ${turns[turn].thread}` : '').padEnd(THREAD_WIDTH) + draw(row),
    ),
  );
  const rest = turns.length > shown.length ? [`  … ${turns.length - shown.length} more switches`] : [];
  return [
    ['The interleaving:', ...drawn, ...rest].join('\n'),
    ...legend.flatMap((block) => drawBlock(block, screen)),
  ];
}

/** One finding, as a bug report. It is empty for a check with none. */
export function findingText(check: SubjectCheck, screen: Screen = screenOf()): string {
  const { message = '' } = check;
  const example = failureOf(check);
  if (!example) return '';
  const parts = [
    ...failureBlocks(example),
    ...interleaving(example, screen),
    ...replayBlocks(check, example),
  ];
  return drawFinding(headlineOf(check), message, parts, screen);
}

export function renderCheck(result: CheckResult, screen: Screen = screenOf()): string {
  const findings = result.checks.map((check) => findingText(check, screen));
  return drawVerdicts(findings, summaryOf(result), screen);
}
