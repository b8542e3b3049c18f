// The main table of a workload, in the RingAl style: parameters, a column for each subject, a ratio.
// With many subjects, each gets a row instead.

import { formatCompact, formatFigure, formatNumber } from '../../base/quantity.js';
import { canonical, distinct, type Results, type Row, workloadOf } from '../../results/results.js';
import type { Estimate } from '../../results/run.js';
import { groupComparisons } from '../breakdown.js';
import {
  type Comparison,
  describeInterval,
  describeSpeedup,
  hasInterval,
  ifTooWide,
  isShared,
  isThreaded,
  labelOf,
  leadOf,
  type Speedup,
} from '../comparison.js';
import { type Block, type Cell, type Field, type Table, tableBlocks, tableOf, textOf } from '../document.js';
import { type Tone, widthOf } from '../screen.js';
import { describeBy, describeRow, parametersOf, slicesOf } from './parameters.js';

const MOST_SUBJECT_COLUMNS = 3;
/** In characters. GitHub shows about as much before it scrolls. */
const WIDEST_TABLE = 100;

function describeEstimate(estimate: Estimate): string {
  const { median, low, high } = estimate;
  if (!hasInterval(estimate) || median === 0) return formatFigure(median);
  const percent = (100 * Math.max(high - median, median - low)) / median;
  // An interval across forks is lopsided, and one this wide would seem to reach below zero.
  if (estimate.forks && percent >= 100) {
    const ends = (low > 0 && ifTooWide(low, high)) || `${formatCompact(low)} to ${formatCompact(high)}`;
    return `${formatFigure(median)} (${ends})`;
  }
  return `${formatFigure(median)} ±${formatNumber(Math.ceil(Number(percent.toFixed(6))))}%`;
}

/** The time that `amount` takes at these rates. */
function timeAt({ median, low, high, runs }: Estimate, amount: number): Estimate {
  return {
    median: amount / median,
    low: amount / high,
    high: amount / low,
    runs: runs.map((run) => amount / run),
  };
}

function toneOfSpeedup({ ratio, doubt }: Speedup): Tone {
  return doubt ? 'dim' : ratio > 1 ? 'good' : 'bad';
}

function ratioCell(line: Row[], comparison: Comparison): Cell {
  const lead = leadOf(line, comparison);
  if (!lead) return '–';
  const name = comparison.subjects.length > 2 ? `vs ${lead.rival}` : undefined;
  return { text: describeSpeedup(lead, name), tone: toneOfSpeedup(lead) };
}

function absentCell(subject: string, beside: Row, { findings, skipped }: Results): Cell {
  const here = (note: Results['findings' | 'skipped'][number]) =>
    note.subject === subject &&
    note.scenario === beside.scenario &&
    workloadOf(note) === workloadOf(beside) &&
    (note.threads ?? beside.threads) === beside.threads &&
    canonical(note.sweep ?? beside.sweep) === canonical(beside.sweep);
  if (findings.some(here)) return { text: 'failed', tone: 'bad' };
  return { text: skipped.some(here) ? 'skipped' : '–', tone: 'dim' };
}

/** What a reader must know about a table's figures. */
export function notesOf(comparison: Comparison): string[] {
  if (comparison.kind === 'primitive') return [];
  const notes = comparison.lines
    .flat()
    .flatMap((row) => [
      row.cutShort && `${describeRow(row, comparison)}: its runs ended early.`,
      row.opsPerSec.forks?.length === 1 &&
        row.opsPerSec.runs.length > 1 &&
        'The runs shared one fork, so the intervals leave out the luck of compilation.',
      row.unvalidated && `${row.subject}: its answers were not validated.`,
      row.batch && `${row.subject}: operations ran in pinned batches of ${formatNumber(row.batch)}.`,
    ]);
  return distinct(notes).flatMap((text) => text || []);
}

function primitivesTable(rows: Row[]): Table {
  const cost = (row: Row) => describeEstimate(row.nsPerOp ?? timeAt(row.opsPerSec, 1e9));
  const fields: Field<Row>[] = [
    { title: 'Primitive', key: true, cell: ({ subject }) => subject },
    { title: 'Cost (ns)', align: 'right', cell: cost },
  ];
  if (rows.some(({ params }) => params.description))
    fields.push({ title: 'What is timed', cell: ({ params }) => params.description ?? '' });
  return tableOf(rows, fields);
}

function subjectColumns(comparison: Comparison, results: Results): Table {
  const { subjects, lines } = comparison;
  const operationsOf = (row: Row) => comparison.columns.cases?.operations(row.params) ?? 0;
  // The time of a run that ended early would be an extrapolation, so such a table shows rates.
  const timed = lines.flat().every((row) => operationsOf(row) && row.opsPerSec.low > 0 && !row.cutShort);

  const titleOf = (subject: string) => {
    const shared = lines.flat().every((row) => row.subject !== subject || isShared(row));
    return `${subject} (${timed ? 'ms' : 'ops/s'}${shared ? '' : ', not shared'})`;
  };
  // Times come from the rates, as the ratio does, so that the columns of a line agree.
  const figureOf = (row: Row) =>
    describeEstimate(timed ? timeAt(row.opsPerSec, 1e3 * operationsOf(row)) : row.opsPerSec);
  const cellOf = (subject: string, line: Row[]) => {
    const row = line.find((each) => each.subject === subject);
    return row ? figureOf(row) : absentCell(subject, line[0], results);
  };
  const fields: Field<Row[]>[] = [
    ...parametersOf(comparison, 'usual').map((each) => ({ ...each, cell: ([row]: Row[]) => each.cell(row) })),
    ...subjects.map(
      (subject): Field<Row[]> => ({
        title: titleOf(subject),
        align: 'right',
        cell: (line) => cellOf(subject, line),
      }),
    ),
  ];
  if (subjects.length > 1)
    fields.push({ title: 'Speed Improvement', pinned: true, cell: (line) => ratioCell(line, comparison) });
  return { ...tableOf(lines, fields), flips: isThreaded(comparison) };
}

/** The three rows that stand for the ratio's column. */
function ratioRows(lines: Row[][], comparison: Comparison): Cell[][] {
  const leads = lines.map((line) => leadOf(line, comparison));
  const ratios = leads.map(
    (lead): Cell =>
      lead ? { text: describeSpeedup({ ...lead, interval: undefined }), tone: toneOfSpeedup(lead) } : '–',
  );
  const intervals = leads.map((lead) => (lead && describeInterval(lead)) ?? '–');
  return [
    [{ text: 'Speed Improvement', tone: 'strong' }, ...ratios],
    ['compared with', ...leads.map((lead) => lead?.rival ?? '–')],
    ...(leads.some((lead) => lead?.interval) ? [['95% interval', ...intervals]] : []),
  ];
}

/** Cuts a table into as few even ones as fit the page. Each repeats the first column. */
function cutToFit({ columns, rows }: Table): Table[] {
  const [first, ...widths] = columns.map(
    ({ title }, at) => widthOf([title, ...rows.map((row) => textOf(row[at]))].join('\n')) + ' | '.length,
  );
  const most = Math.max(1, Math.floor((WIDEST_TABLE - first - 1) / Math.max(...widths)));
  const size = Math.ceil(widths.length / Math.ceil(widths.length / most));
  return Array.from({ length: Math.ceil(widths.length / size) }, (_, part) => {
    const cut = <T>([key, ...rest]: readonly T[]) => [key, ...rest.slice(part * size, (part + 1) * size)];
    return { columns: cut(columns), rows: rows.map(cut) };
  });
}

/** A row for each subject and a column for each line. The caption holds what the lines share. */
function subjectRows(lines: Row[][], comparison: Comparison, results: Results, group?: string): Block[] {
  const parameters = parametersOf(comparison, 'usual');
  const varying = parameters.filter(({ cell }) => distinct(lines.map(([row]) => cell(row))).length > 1);
  const heads = varying.length > 0 ? varying : parameters.slice(0, 1);
  const shared = describeBy(
    parameters.filter((each) => !heads.includes(each)),
    lines[0][0],
  );
  const figures = comparison.subjects.map((subject): Cell[] => {
    const rows = lines.map((line) => line.find((row) => row.subject === subject));
    const measured = rows.find(Boolean);
    return [
      measured ? labelOf(measured) : subject,
      ...rows.map((row, at) =>
        row ? describeEstimate(row.opsPerSec) : absentCell(subject, lines[at][0], results),
      ),
    ];
  });
  const tables = cutToFit({
    columns: [
      { title: 'Subject', key: true },
      ...lines.map(([row]) => ({ title: describeBy(heads, row), align: 'right' as const })),
    ],
    rows: [...figures, ...ratioRows(lines, comparison)],
  });
  const caption = `${group ? `${group}: throughput` : 'Throughput'} in ops/s${shared && ` (${shared})`}`;
  return tables.flatMap((table, at) => tableBlocks(table, at === 0 ? caption : undefined));
}

function tablesOf(comparison: Comparison, results: Results, caption?: string): Block[] {
  if (comparison.subjects.length <= MOST_SUBJECT_COLUMNS || !isThreaded(comparison))
    return tableBlocks(subjectColumns(comparison, results), caption);
  const slices = comparison.swept.length > 0 ? slicesOf(comparison) : [comparison];
  return slices.flatMap(({ lines }) => subjectRows(lines, comparison, results, caption));
}

export function throughputBlocks(comparison: Comparison, results: Results): Block[] {
  if (comparison.kind === 'primitive') return tableBlocks(primitivesTable(comparison.lines.flat()));
  const groups = groupComparisons(comparison);
  return [
    ...tablesOf(comparison, results, groups.length > 0 ? 'All threads' : undefined),
    ...groups.flatMap((group) => tablesOf(group.comparison, results, `Group ${group.name}`)),
  ];
}
