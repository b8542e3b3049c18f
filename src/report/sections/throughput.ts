// The main table of a workload, in the RingAl style: parameters, a column for each subject, a ratio.

import { formatCompact, formatFigure, formatNumber } from '../../base/quantity.js';
import { canonical, distinct, type Results, type Row, workloadOf } from '../../results/results.js';
import type { Estimate } from '../../results/run.js';
import { groupComparisons } from '../breakdown.js';
import {
  type Comparison,
  describeSpeedup,
  hasInterval,
  isShared,
  isThreaded,
  rivalOf,
  speedupOf,
} from '../comparison.js';
import {
  type Block,
  type Cell,
  type Field,
  listBlocks,
  type Table,
  tableBlocks,
  tableOf,
} from '../document.js';
import { describeRow, parametersOf } from './parameters.js';

function describeEstimate(estimate: Estimate): string {
  const { median, low, high } = estimate;
  if (!hasInterval(estimate) || median === 0) return formatFigure(median);
  const percent = (100 * Math.max(high - median, median - low)) / median;
  // An interval across forks is lopsided, and one this wide would seem to reach below zero.
  if (estimate.forks && percent >= 100)
    return `${formatFigure(median)} (${formatCompact(low)} to ${formatCompact(high)})`;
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

function ratioCell(line: Row[], { subjects }: Comparison): Cell {
  const rival = rivalOf(subjects[0], line);
  if (line[0].subject !== subjects[0] || !rival) return '–';
  const speedup = speedupOf(line[0], rival);
  return {
    text: describeSpeedup(speedup, subjects.length > 2 ? `vs ${rival.subject}` : undefined),
    tone: speedup.doubt ? 'dim' : speedup.ratio > 1 ? 'good' : 'bad',
  };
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

function notesOf(comparison: Comparison): Block[] {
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
  return listBlocks(distinct(notes).flatMap((text) => (text ? [{ text, tone: 'dim' as const }] : [])));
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

function throughputTable(comparison: Comparison, results: Results): Table {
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
    fields.push({ title: 'Speed Improvement', cell: (line) => ratioCell(line, comparison) });
  return { ...tableOf(lines, fields), flips: isThreaded(comparison) };
}

export function throughputBlocks(comparison: Comparison, results: Results): Block[] {
  if (comparison.kind === 'primitive') return tableBlocks(primitivesTable(comparison.lines.flat()));
  const groups = groupComparisons(comparison);
  return [
    ...tableBlocks(throughputTable(comparison, results), groups.length > 0 ? 'All threads' : undefined),
    ...groups.flatMap((group) =>
      tableBlocks(throughputTable(group.comparison, results), `Group ${group.name}`),
    ),
    ...notesOf(comparison),
  ];
}
