// Rows arranged as a report compares them: a table for each workload, a line for each set of
// parameters, and a column for each subject.

import { formatRatio } from '../base/quantity.js';
import type { Columns } from '../kinds/columns.js';
import { ratioOf } from '../results/ratios.js';
import { describePlace, distinct, groupBy, type Results, type Row, workloadOf } from '../results/results.js';
import type { Estimate } from '../results/run.js';
import { COLUMNS, columnsOf } from './columns.js';

/** One table. */
export interface Comparison {
  kind: string;
  columns: Columns;
  scenario: string;
  workload: string;
  variant: string | undefined;
  title: string;
  description: string | undefined;
  /** The first is the one that the others are compared with. */
  subjects: string[];
  /** The swept fields. The last is the main one: it has the most values, and changes from line to line. */
  swept: string[];
  /** The rows that were measured side by side, in the order of `subjects`. */
  lines: Row[][];
}

function rankIn(names: readonly string[], name: string): number {
  return names.includes(name) ? names.indexOf(name) : names.length;
}

function compareRows(a: Row, b: Row, { order = [] }: Columns): number {
  const size = ({ params }: Row, name: string) => Number((params as Record<string, unknown>)[name] ?? 0);
  return order.map((name) => size(a, name) - size(b, name)).find(Boolean) ?? a.threads - b.threads;
}

/** The values of each swept field in the order in which they were given, with the main field last. */
function sweepOf(rows: readonly Row[], planned: Record<string, number[]> = {}): [string, number[]][] {
  const fields = distinct(rows.flatMap(({ sweep = {} }) => Object.keys(sweep)));
  const sweep = fields.map((field): [string, number[]] => {
    const found = distinct(rows.flatMap((row) => row.sweep?.[field] ?? []));
    const given = Object.hasOwn(planned, field) ? planned[field] : [];
    return [field, distinct([...given.filter((value) => found.includes(value)), ...found])];
  });
  const main = sweep.toSorted(([, a], [, b]) => b.length - a.length).slice(0, 1);
  return [...sweep.filter((each) => each !== main[0]), ...main];
}

/** Lines that differ only in the main swept field stay together. */
function compareSwept(a: Row, b: Row, sweep: [string, number[]][]): number {
  const byThreads = sweep.length === 0 || sweep.at(-1)?.[0] === 'threads' ? 0 : a.threads - b.threads;
  const rank = (row: Row, [field, values]: [string, number[]]) => values.indexOf(row.sweep?.[field] ?? -1);
  return byThreads || (sweep.map((each) => rank(a, each) - rank(b, each)).find(Boolean) ?? 0);
}

function variantOf({ kind, params }: Row): string | undefined {
  return COLUMNS.get(kind)?.variantOf?.(params);
}

function arrange(rows: Row[], { scenarios, findings }: Results): Comparison & { rank: number } {
  const [first] = rows;
  const { kind, scenario } = first;
  const workload = workloadOf(first);
  const columns = columnsOf(rows);
  const variant = variantOf(first);
  const about = scenarios.find(({ name }) => name === scenario);
  const planned = about?.workloads.find(({ name }) => name === workload);
  const failed = findings.filter(
    (finding) => finding.scenario === scenario && workloadOf(finding) === workload,
  );
  const rank = (subject: string) => rankIn(planned?.subjects ?? [], subject);
  const subjects = distinct([...rows, ...failed].map(({ subject }) => subject)).sort(
    (a, b) => rank(a) - rank(b),
  );
  const sweep = sweepOf(rows, planned?.sweep);
  const place = describePlace({ scenario, workload, kind });
  return {
    kind,
    columns,
    variant,
    scenario,
    workload,
    title: variant && !workload.includes(variant) ? `${place}, ${variant}` : place,
    description: planned?.description,
    subjects,
    swept: sweep.map(([field]) => field),
    lines: groupBy(rows, (row) => (kind === 'primitive' ? 0 : [row.threads, row.params, row.sweep]))
      .map((line) => line.sort((a, b) => subjects.indexOf(a.subject) - subjects.indexOf(b.subject)))
      .sort(([a], [b]) => compareSwept(a, b, sweep) || compareRows(a, b, columns)),
    rank: rankIn(about?.workloads.map(({ name }) => name) ?? [], workload),
  };
}

/** The tables of a report, in the order of the scenarios, however the rows were split among files. */
export function comparisonsOf(results: Results): Comparison[] {
  const scenarios = distinct([
    ...results.scenarios.map(({ name }) => name),
    ...results.results.map((row) => row.scenario),
  ]);
  return groupBy(results.results, (row) => [row.scenario, workloadOf(row), row.kind, variantOf(row)])
    .map((rows) => arrange(rows, results))
    .sort((a, b) => scenarios.indexOf(a.scenario) - scenarios.indexOf(b.scenario) || a.rank - b.rank);
}

/** Whether the thread count is a parameter of this kind of workload. */
export function isThreaded({ kind }: { kind: string }): boolean {
  return kind !== 'primitive' && !COLUMNS.get(kind)?.cases;
}

export function isShared(row: Row): boolean {
  return row.sharing !== 'none';
}

/** A subject's name, with what the reader must know to compare it fairly. */
export function labelOf(row: Row): string {
  return isShared(row) ? row.subject : `${row.subject} (not shared)`;
}

/**
 * The fastest other subject of a line. One that shares nothing, or that runs in batches where this
 * one does not, counts only where there is no other.
 */
export function rivalOf(subject: string, line: readonly Row[]): Row | undefined {
  const others = line
    .filter((row) => row.subject !== subject)
    .sort((a, b) => b.opsPerSec.median - a.opsPerSec.median);
  const batch = line.find((row) => row.subject === subject)?.batch;
  return others.find((row) => isShared(row) && (!row.batch || batch)) ?? others[0];
}

/** How many times as fast one row is as another. */
export interface Speedup {
  ratio: number;
  /** Absent where there is none, and for results that do not say how their runs were made. */
  interval?: [low: number, high: number] | undefined;
  /** Why the ratio cannot be taken as a difference. */
  doubt?: 'within noise' | 'one run' | 'different machines' | undefined;
}

export function hasInterval({ low, high, runs }: Estimate): boolean {
  return runs.length > 1 || low < high;
}

export function speedupOf(row: Row, other: Row): Speedup {
  const [a, b] = [row.opsPerSec, other.opsPerSec];
  const { ratio, low, high } = ratioOf(a, b);
  if (row.machine !== other.machine) return { ratio, doubt: 'different machines' };
  if (!hasInterval(a) || !hasInterval(b)) return { ratio, doubt: 'one run' };
  const doubt = low <= 1 && high >= 1 ? 'within noise' : undefined;
  return { ratio, interval: a.forks && b.forks && [low, high], doubt };
}

/** How the table's first subject stands against its rival on one line. */
export function leadOf(
  line: readonly Row[],
  { subjects }: Comparison,
): (Speedup & { rival: string }) | undefined {
  const rival = rivalOf(subjects[0], line);
  if (line[0].subject !== subjects[0] || !rival) return undefined;
  return { ...speedupOf(line[0], rival), rival: rival.subject };
}

// Two noisy runs can give ends with twenty zeros, which say nothing.
const WIDEST_INTERVAL = 10_000;

/** The words that stand for an interval whose ends say nothing, if it is one. */
export function ifTooWide(low: number, high: number): string | undefined {
  return high > WIDEST_INTERVAL * low ? 'too wide to tell' : undefined;
}

/** `0.97x to 1.08x`. */
export function describeInterval({ interval, doubt }: Speedup): string | undefined {
  if (!interval) return undefined;
  const [low, high] = interval;
  return (doubt && ifTooWide(low, high)) || interval.map(formatRatio).join(' to ');
}

/** `1.43x`, or with a name to follow it `1.02x heap (0.97x to 1.08x; within noise)`. `remark` joins the brackets. */
export function describeSpeedup(speedup: Speedup, name?: string, remark?: string): string {
  const { ratio, doubt } = speedup;
  const remarks = [describeInterval(speedup), remark, doubt].filter(Boolean).join('; ');
  return [formatRatio(ratio), name, remarks && `(${remarks})`].filter(Boolean).join(' ');
}
