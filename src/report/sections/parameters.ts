// The parameters of a workload: in words, as columns, and explained.

import { formatBytes, formatNanoseconds, formatNumber, formatPercent } from '../../base/quantity.js';
import { countOf } from '../../base/words.js';
import { canonical, distinct, type Params, type Row } from '../../results/results.js';
import { type Comparison, isShared, isThreaded, labelOf } from '../comparison.js';
import type { Field, Item } from '../document.js';

/** A column that says which line of a table this is. */
export interface Parameter extends Field<Row> {
  cell(row: Row): string;
}

function describeMix(mix: Params['mix'] = {}): string {
  return Object.entries(mix)
    .filter(([, share]) => share > 0)
    .map(([operation, share]) => `${formatPercent(share)} ${operation}`)
    .join(', ');
}

function parameter(name: string, title = name): Parameter {
  return {
    title,
    align: 'right',
    key: true,
    cell({ params }) {
      const value = (params as Record<string, unknown>)[name] ?? '–';
      if (name === 'mix') return describeMix(params.mix);
      if (typeof value === 'object') return canonical(value);
      return Number.isInteger(value) ? formatNumber(value as number) : String(value);
    },
  };
}

const THREADS: Parameter = {
  title: 'Threads',
  align: 'right',
  key: true,
  cell: (row) => formatNumber(row.threads),
};
const TITLES: Record<string, string> = {
  keys: 'Keys',
  capacity: 'Capacity',
  iterations: 'Iterations',
  bufferSize: 'Buffer Size',
  maxBuffers: 'Max Buffers',
};

function namesOf({ lines }: Comparison): { all: string[]; varying: string[] } {
  const params = lines.map(([row]) => row.params as Record<string, unknown>);
  const all = distinct(params.flatMap((each) => Object.keys(each)));
  return {
    all,
    varying: all.filter((name) => distinct(params.map((each) => canonical(each[name]))).length > 1),
  };
}

/** The columns that tell a table's lines apart; with `usual`, also those that every such table has. */
export function parametersOf(comparison: Comparison, which: 'usual' | 'varying'): Parameter[] {
  const { all, varying } = namesOf(comparison);
  const usual = which === 'usual' ? Object.keys(TITLES).filter((name) => all.includes(name)) : [];
  const named = distinct([...usual, ...varying]).map((name) =>
    parameter(name, Object.hasOwn(TITLES, name) ? TITLES[name] : name),
  );
  const sweeps = distinct(comparison.lines.map(([row]) => row.threads)).length > 1;
  return isThreaded(comparison) || sweeps ? [THREADS, ...named] : named;
}

/** What a line has that the table's other lines lack, such as `2 threads` or `Buffer Size 1,024`. */
export function describeLine(row: Row, comparison: Comparison): string {
  return parametersOf(comparison, 'varying')
    .map((each) => (each === THREADS ? countOf(row.threads, 'thread') : `${each.title} ${each.cell(row)}`))
    .join(', ');
}

/** A subject and its line, such as `mutex-map, 2 threads`. */
export function describeRow(row: Row, comparison: Comparison): string {
  return [labelOf(row), describeLine(row, comparison)].filter(Boolean).join(', ');
}

function describeDistribution({ distribution, zipfConstant, hotKeys, hotOps }: Params): string | undefined {
  if (hotKeys !== undefined && hotOps !== undefined) {
    return `${formatPercent(hotOps)} of operations on ${formatPercent(hotKeys)} of the keys`;
  }
  return (
    distribution && `${distribution} key choice${zipfConstant === undefined ? '' : ` (${zipfConstant})`}`
  );
}

function describeLength({ ops, durationMs }: Params): string {
  const limits = [
    ops === 'fill' ? 'inserts until every key is present' : ops && countOf(ops, 'operation'),
    durationMs && formatNanoseconds(durationMs * 1e6, 'fewest'),
  ].filter(Boolean);
  return limits.length === 0 ? '' : `each run: ${limits.join(', or at most ')}`;
}

/** The parameters that all lines of a map's table share, as a sentence. */
export function describeParams(comparison: Comparison): string | undefined {
  const { varying } = namesOf(comparison);
  const shared = Object.entries(comparison.lines[0][0].params).filter(([name]) => !varying.includes(name));
  const params: Params = Object.fromEntries(shared);
  const { keyType, valueType, valueSize, prefill, initialCapacity, rate } = params;
  const phrases = [
    describeMix(params.mix),
    describeDistribution(params),
    keyType && `${keyType} keys`,
    valueType && `${valueType} values${valueSize ? ` of ${formatBytes(valueSize)}` : ''}`,
    prefill !== undefined && (prefill === 0 ? 'starts empty' : `${formatPercent(prefill)} prefilled`),
    initialCapacity !== undefined && `initial capacity ${formatNumber(initialCapacity)}`,
    rate && `open loop at ${formatNumber(rate)} ops/s`,
    params.stalledReader && 'one more thread stalls inside a read',
    describeLength(params),
  ].filter(Boolean);
  return phrases.length === 0 ? undefined : `Workload: ${phrases.join('; ')}.`;
}

const isAllocator = (row: Row) => row.kind === 'allocator';

const EXPLANATIONS: [term: string, applies: (row: Row) => unknown, text: string][] = [
  ['Threads', isThreaded, 'workers that use the structure at once; ops/s counts them all together.'],
  ['Keys', (row) => row.params.keys, 'how many distinct keys the operations choose from.'],
  [
    'Capacity',
    (row) => row.params.capacity,
    'the items that the queue can hold. One operation is one item passed through it.',
  ],
  ['Iterations', isAllocator, 'buffers that a producer allocates, fills and sends to a consumer thread.'],
  ['Buffer Size', isAllocator, 'the most bytes written to a buffer; each gets a random number up to it.'],
  ['Max Buffers', isAllocator, 'buffers that the consumer holds before it releases them all.'],
  ['fixed', (row) => row.params.style === 'fixed', 'the producer asks for the size up front.'],
  [
    'extendable',
    (row) => row.params.style === 'extendable',
    'a buffer starts empty and grows 64 bytes at a time.',
  ],
  [
    'Speed Improvement',
    (row) => row.kind !== 'primitive',
    'how many times as fast the first subject is as the fastest other; below 1 it loses. It is "within noise" when their intervals overlap.',
  ],
  ['±', () => true, 'figures are medians of the runs; ± reaches the farther end of their interval.'],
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
  return EXPLANATIONS.filter(([, applies]) => rows.some(applies)).map(([term, , text]) => ({ term, text }));
}
