// What a workload shows beside its throughput: percentiles, histograms and memory.

import { formatBytes, formatNanoseconds, formatNumber } from '../../base/quantity.js';
import { countOf } from '../../base/words.js';
import { histogramOf } from '../../results/histogram.js';
import { distinct, type Results, type Row } from '../../results/results.js';
import { groupRows, operationRows, type PartRow } from '../breakdown.js';
import { type Comparison, labelOf } from '../comparison.js';
import { type Block, type DrawnHistogram, figureField, tableBlocks, tableOf } from '../document.js';
import { barsOf } from '../histogram-bars.js';
import { SUBJECT } from '../verdicts.js';
import { describeLine, describeRow, parametersOf } from './parameters.js';

type Figures = Record<string, (row: Row) => number | undefined>;

/** Splits each row into several lines, which a column of this title tells apart. */
interface Parts {
  title: string;
  of(row: Row): PartRow[];
}

/** A table with a line for each row. It leaves out the rows and the columns that have no figure. */
function figuresTable(
  caption: string,
  comparison: Comparison,
  figures: Figures,
  format: (figure: number) => string,
  parts?: Parts,
): Block[] {
  const all = comparison.lines.flat().flatMap((row): Row[] => parts?.of(row) ?? [row]);
  const shown = Object.entries(figures).filter(([, read]) => all.some((row) => read(row) !== undefined));
  const rows = all.filter((row) => shown.some(([, read]) => read(row) !== undefined));
  const fields = [
    { ...SUBJECT, cell: labelOf },
    ...parametersOf(comparison, 'varying'),
    ...(parts ? [{ title: parts.title, key: true, cell: (row: Row) => (row as PartRow).part }] : []),
    ...shown.map(([title, read]) => figureField(title, read, format)),
  ];
  return tableBlocks(tableOf(rows, fields), caption);
}

const LATENCIES: Figures = {
  p50: (row) => row.latencyNs?.p50,
  p99: (row) => row.latencyNs?.p99,
  'p99.9': (row) => row.latencyNs?.p999,
  max: (row) => row.latencyNs?.max,
  'median max': ({ latencyNs }) =>
    latencyNs?.worst?.runs[1] === undefined ? undefined : latencyNs.worst.median,
};

const MEMORY: Figures = {
  'In use at the end': (row) => row.memory?.bytesInUse,
  'Peak garbage': (row) => row.memory?.peakGarbageBytes,
};

export function latencyBlocks(comparison: Comparison): Block[] {
  const table = (caption: string, parts?: Parts) =>
    figuresTable(caption, comparison, LATENCIES, formatNanoseconds, parts);
  // A single operation's latency is the whole.
  const mixed = comparison.lines.flat().some((row) => operationRows(row).length > 1);
  return [
    ...table('Latency'),
    ...table('Latency by group', { title: 'Group', of: groupRows }),
    ...(mixed ? table('Latency by operation', { title: 'Operation', of: operationRows }) : []),
  ];
}

/** Beyond this many threads, only the least and the most are shown. */
const MOST_SHARES = 8;

function describeShares({ threadShares: shares = [] }: Row): string {
  const shown = shares.length > MOST_SHARES ? [Math.min(...shares), Math.max(...shares)] : shares;
  return shown.map((share) => `${formatNumber(100 * share, 1)}%`).join(shown === shares ? ', ' : ' to ');
}

export function shareBlocks(comparison: Comparison): Block[] {
  const rows = comparison.lines.flat().filter(({ threadShares = [] }) => threadShares.length > 1);
  const fields = [
    { ...SUBJECT, cell: labelOf },
    ...parametersOf(comparison, 'varying'),
    { title: 'Share of the operations', cell: describeShares },
  ];
  return tableBlocks(tableOf(rows, fields), 'Each thread');
}

export function memoryBlocks(comparison: Comparison): Block[] {
  return figuresTable('Memory', comparison, MEMORY, formatBytes);
}

/** One histogram for each subject, at the most threads that it ran with. */
export function histogramBlocks(comparison: Comparison, { system, machines = [] }: Results): Block[] {
  const rows = comparison.lines.flat();
  const tickNs = Math.max(...[{ system }, ...machines].map((each) => each.system.clockResolutionNs ?? 0));
  const shown = comparison.subjects.flatMap((subject) => {
    const row = rows.findLast((each) => each.subject === subject && each.latencyNs?.histogram);
    const histogram = row && histogramOf(row);
    return histogram ? [{ row, histogram }] : [];
  });
  if (shown.length === 0) return [];
  const bars = barsOf(
    shown.map(({ histogram }) => histogram),
    tickNs,
  );
  const [line, ...otherLines] = distinct(shown.map(({ row }) => describeLine(row, comparison)));
  const alike = otherLines.length === 0;
  const histograms = shown.map(
    ({ row, histogram }, at): DrawnHistogram => ({
      name: alike ? labelOf(row) : describeRow(row, comparison),
      caption: `${describeRow(row, comparison)}: latency of ${countOf(histogram.totalCount, 'operation')}`,
      bars: bars[at],
      figures: [50, 99].map((part) => [`p${part}`, formatNanoseconds(histogram.getValueAtPercentile(part))]),
    }),
  );
  const caption =
    shown.length === 1
      ? histograms[0].caption
      : `Latency${alike && line ? ` at ${line}` : ''}: the share of the operations that took each time`;
  return [{ kind: 'histograms', caption, histograms }];
}
