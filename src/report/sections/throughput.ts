// The main table of a workload, in the RingAl style: parameters, a column for each subject, a ratio.

import { formatFigure, formatNumber } from '../../base/quantity.js';
import { distinct, type Results, type Row, workloadOf } from '../../results/results.js';
import type { Estimate } from '../../results/run.js';
import {
  type Comparison,
  describeSpeedup,
  hasInterval,
  isShared,
  isThreaded,
  rivalOf,
  speedupOf,
} from '../comparison.js';
import type { Block } from '../document.js';
import type { Cell, Column } from '../terminal-table.js';
import { describeRow, parametersOf } from './parameters.js';

function describeEstimate(estimate: Estimate): string {
  const { median, low, high } = estimate;
  if (!hasInterval(estimate) || median === 0) return formatFigure(median);
  const percent = (100 * Math.max(high - median, median - low)) / median;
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

// The time of a run that ended early would be an extrapolation, so such a table shows rates.
function isTimed({ kind, lines }: Comparison): boolean {
  return (
    kind === 'allocator' &&
    lines.flat().every((row) => row.params.iterations && row.opsPerSec.low > 0 && !row.cutShort)
  );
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
    (note.threads ?? beside.threads) === beside.threads;
  if (findings.some(here)) return { text: 'failed', tone: 'bad' };
  return { text: skipped.some(here) ? 'skipped' : '–', tone: 'dim' };
}

function notesOf(comparison: Comparison): Block[] {
  const notes = comparison.lines
    .flat()
    .flatMap((row) => [
      row.cutShort && `${describeRow(row, comparison)}: its runs ended early.`,
      row.unvalidated && `${row.subject}: its answers were not validated.`,
      row.batch && `${row.subject}: operations ran in pinned batches of ${formatNumber(row.batch)}.`,
    ]);
  const items = distinct(notes).flatMap((text) => (text ? [{ text, tone: 'dim' as const }] : []));
  return items.length === 0 ? [] : [{ kind: 'list', items }];
}

function primitivesTable({ lines }: Comparison): Block {
  const rows = lines.flat();
  const described = rows.some((row) => row.params.description);
  const columns: Column[] = [
    { title: 'Primitive', key: true },
    { title: 'Cost (ns)', align: 'right' },
  ];
  const cost = (row: Row) => describeEstimate(row.nsPerOp ?? timeAt(row.opsPerSec, 1e9));
  return {
    kind: 'table',
    table: {
      columns: described ? [...columns, { title: 'What is timed' }] : columns,
      rows: rows.map((row) => [row.subject, cost(row), ...(described ? [row.params.description ?? ''] : [])]),
    },
  };
}

export function throughputBlocks(comparison: Comparison, results: Results): Block[] {
  if (comparison.kind === 'primitive') return [primitivesTable(comparison)];
  const { subjects, lines } = comparison;
  const parameters = parametersOf(comparison, 'usual');
  const timed = isTimed(comparison);
  const compared = subjects.length > 1;

  const titleOf = (subject: string) => {
    const shared = lines.flat().every((row) => row.subject !== subject || isShared(row));
    return `${subject} (${timed ? 'ms' : 'ops/s'}${shared ? '' : ', not shared'})`;
  };
  // Times come from the rates, as the ratio does, so that the columns of a line agree.
  const figureOf = (row: Row) =>
    describeEstimate(timed ? timeAt(row.opsPerSec, 1e3 * (row.params.iterations ?? 0)) : row.opsPerSec);
  const columns: Column[] = [
    ...parameters.map(({ title }) => ({ title, align: 'right' as const, key: true })),
    ...subjects.map((subject) => ({ title: titleOf(subject), align: 'right' as const })),
    ...(compared ? [{ title: 'Speed Improvement' }] : []),
  ];
  const rows = lines.map((line) => [
    ...parameters.map((parameter) => parameter.valueOf(line[0])),
    ...subjects.map((subject) => {
      const row = line.find((each) => each.subject === subject);
      return row ? figureOf(row) : absentCell(subject, line[0], results);
    }),
    ...(compared ? [ratioCell(line, comparison)] : []),
  ]);
  return [{ kind: 'table', table: { columns, rows, flips: isThreaded(comparison) } }, ...notesOf(comparison)];
}
