// The parameters of a workload: in words, as columns, and explained.

import { formatNanoseconds, formatNumber, formatPercent } from '../../base/quantity.js';
import { countOf } from '../../base/words.js';
import type { Columns, Term } from '../../kinds/columns.js';
import { canonical, distinct, formatSwept, groupBy, type Params, type Row } from '../../results/results.js';
import { COLUMNS } from '../columns.js';
import { type Comparison, isShared, isThreaded, labelOf } from '../comparison.js';
import type { Field, Item } from '../document.js';

/** A column that says which line of a table this is. */
interface Parameter extends Field<Row> {
  /** The parameter or the swept field that it shows. */
  name: string;
  cell(row: Row): string;
}

function parameter(name: string, { titles, formats = {} }: Columns): Parameter {
  const cell = ({ params }: Row) => {
    if (Object.hasOwn(formats, name)) return formats[name](params);
    const value = (params as Record<string, unknown>)[name] ?? '–';
    if (typeof value === 'object') return canonical(value);
    return Number.isInteger(value) ? formatNumber(value as number) : String(value);
  };
  return { name, title: Object.hasOwn(titles, name) ? titles[name] : name, align: 'right', key: true, cell };
}

function sweptParameter(name: string): Parameter {
  const title = name.replace(/[A-Z]/g, ' $&').replace(/^./, (first) => first.toUpperCase());
  const cell = ({ sweep = {} }: Row) => (Object.hasOwn(sweep, name) ? formatSwept(name, sweep[name]) : '–');
  return { name, title, align: 'right', key: true, cell };
}

const THREADS: Parameter = {
  name: 'threads',
  title: 'Threads',
  align: 'right',
  key: true,
  cell: (row) => formatNumber(row.threads),
};

function namesOf({ lines }: Comparison): { all: string[]; varying: string[] } {
  const params = lines.map(([row]) => row.params as Record<string, unknown>);
  const all = distinct(params.flatMap((each) => Object.keys(each)));
  return {
    all,
    varying: all.filter((name) => distinct(params.map((each) => canonical(each[name]))).length > 1),
  };
}

const PARAMETERS = new WeakMap<Comparison, Record<'usual' | 'varying', Parameter[]>>();

/** The columns that tell a table's lines apart; with `usual`, also those that every such table has. */
export function parametersOf(comparison: Comparison, which: 'usual' | 'varying'): Parameter[] {
  // Every row's caption asks for them, and a sweep has up to a thousand rows.
  const known = PARAMETERS.get(comparison) ?? {
    usual: findParameters(comparison, 'usual'),
    varying: findParameters(comparison, 'varying'),
  };
  PARAMETERS.set(comparison, known);
  return known[which];
}

function findParameters(comparison: Comparison, which: 'usual' | 'varying'): Parameter[] {
  const { all } = namesOf(comparison);
  const { columns, lines, swept } = comparison;
  // A parameter that only follows the sweep, as the mix follows the share of reads, needs no column.
  const varying = groupBy(lines, ([row]) => row.sweep).flatMap(
    (alike) => namesOf({ ...comparison, lines: alike }).varying,
  );
  const usual = which === 'usual' ? Object.keys(columns.titles).filter((name) => all.includes(name)) : [];
  const named = distinct([...usual, ...varying, ...swept])
    .filter((name) => name !== 'threads')
    .map((name) => (swept.includes(name) ? sweptParameter(name) : parameter(name, columns)));
  const threaded = isThreaded(comparison) || distinct(lines.map(([row]) => row.threads)).length > 1;
  return threaded ? [THREADS, ...named] : named;
}

export function describeBy(parameters: Parameter[], row: Row): string {
  return parameters
    .map((each) => (each === THREADS ? countOf(row.threads, 'thread') : `${each.title} ${each.cell(row)}`))
    .join(', ');
}

/** The stretches of a swept table along which only the main field changes, each with what it holds fixed. */
export function slicesOf(comparison: Comparison): { name: string; lines: Row[][] }[] {
  const fixed = parametersOf(comparison, 'varying').filter(({ name }) => name !== comparison.swept.at(-1));
  return groupBy(comparison.lines, ([row]) => describeBy(fixed, row)).map((lines) => ({
    name: describeBy(fixed, lines[0][0]),
    lines,
  }));
}

/** What a line has that the table's other lines lack, such as `2 threads` or `Buffer Size 1,024`. */
export function describeLine(row: Row, comparison: Comparison): string {
  return describeBy(parametersOf(comparison, 'varying'), row);
}

/** A subject and its line, such as `mutex-map, 2 threads`. */
export function describeRow(row: Row, comparison: Comparison): string {
  return [labelOf(row), describeLine(row, comparison)].filter(Boolean).join(', ');
}

function describeLength({ ops, durationMs }: Params): string {
  const limits = [
    ops === 'fill' ? 'inserts until every key is present' : ops && countOf(ops, 'operation'),
    durationMs && formatNanoseconds(durationMs * 1e6, 'fewest'),
  ].filter(Boolean);
  return limits.length === 0 ? '' : `each run: ${limits.join(', or at most ')}`;
}

function describeShares(shares: [string, number][]): string {
  const total = shares.reduce((sum, [, share]) => sum + share, 0);
  return shares.map(([name, share]) => `${formatPercent(share / total)} ${name}`).join(', ');
}

function describeGroups({ groups = [] }: Params): string[] {
  return groups.map(({ name, threads, mix, rate }) => {
    const size = threads === undefined ? 'the other threads' : countOf(threads, 'thread');
    return `${name} (${size}): ${describeShares(Object.entries(mix))}${rate ? ` at ${formatNumber(rate)} ops/s` : ''}`;
  });
}

/** Under a sweep of reads, what the other operations are. */
function describeRest({ swept, lines }: Comparison): string | false {
  const rests = lines.map(([{ params }]) =>
    Object.entries(params.mix ?? {}).filter(([name]) => name !== 'read'),
  );
  const rest = rests.find(({ length }) => length > 0);
  return swept.includes('reads') && rest !== undefined && `what is not a read is ${describeShares(rest)}`;
}

/** The parameters that all lines of a table share, as a sentence. */
export function describeParams(comparison: Comparison): string | undefined {
  const { varying } = namesOf(comparison);
  const shared = Object.entries(comparison.lines[0][0].params).filter(([name]) => !varying.includes(name));
  const params: Params = Object.fromEntries(shared);
  const phrases = [
    describeRest(comparison),
    ...describeGroups(params),
    ...(comparison.columns.describe?.(params) ?? []),
    describeLength(params),
  ].filter(Boolean);
  return phrases.length === 0 ? undefined : `Workload: ${phrases.join('; ')}.`;
}

const THREADS_TERM: Term = [
  'Threads',
  isThreaded,
  'workers that use the structure at once; ops/s counts them all together.',
];

const SPEED_IMPROVEMENT =
  'how many times as fast the first subject is as the fastest other; below 1 it loses.';
const MEDIANS = 'figures are medians of the runs; ± reaches the farther end of their interval.';

/** Of two texts for one term, the first that applies is given. */
const FIGURE_TERMS: Term[] = [
  [
    'Speed Improvement',
    (row) => row.opsPerSec.forks,
    `${SPEED_IMPROVEMENT} Its 95% interval is from runs made side by side. It is "within noise" when that holds 1.`,
  ],
  [
    'Speed Improvement',
    (row) => row.kind !== 'primitive',
    `${SPEED_IMPROVEMENT} It is "within noise" when their intervals overlap.`,
  ],
  [
    '±',
    (row) => row.opsPerSec.forks?.[1],
    `${MEDIANS} It is a 95% interval across forks, which are fresh sets of workers. It covers noise and the luck of compilation during this run, and not another hour or machine.`,
  ],
  ['±', () => true, MEDIANS],
  ['Reads', (row) => row.sweep?.reads !== undefined, 'the share of the operations that are reads.'],
  [
    'Group',
    (row) => row.groups,
    "threads with work of their own; a group's ops/s counts its threads together.",
  ],
  [
    'not shared',
    (row) => !isShared(row),
    'each thread has a structure of its own: a reference, not a rival.',
  ],
  [
    'p50, p99, p99.9',
    (row) => row.latencyNs,
    'the time within which that percentage of operations ended, one clock read included.',
  ],
  [
    'median max',
    (row) => row.latencyNs?.worst?.runs[1],
    "the median of each run's slowest operation. One pause of the machine sets max; a subject's own pauses show here.",
  ],
  [
    'Peak garbage',
    (row) => row.memory?.peakGarbageBytes !== undefined,
    'the most memory seen unlinked but not yet freed.',
  ],
];

/** Explains the terms that the tables of `rows` use. */
export function explainParameters(rows: readonly Row[]): Item[] {
  const explain = (terms: Term[], among: readonly Row[]) =>
    groupBy(
      terms.filter(([, applies]) => among.some(applies)),
      ([term]) => term,
    ).map(([[term, , text]]) => ({ term, text }));
  // The kinds that have a thread count come first, beside its explanation.
  const kinds = [...COLUMNS].sort(([, a], [, b]) => Number(!b.cases) - Number(!a.cases));
  return [
    ...explain([THREADS_TERM], rows),
    ...kinds.flatMap(([kind, { terms = [] }]) =>
      explain(
        terms,
        rows.filter((row) => row.kind === kind),
      ),
    ),
    ...explain(FIGURE_TERMS, rows),
  ];
}
