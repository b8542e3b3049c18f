import { formatBytes, formatNanoseconds, formatNumber, formatPercent } from '../../base/quantity.js';
import type { Params } from '../../results/results.js';
import { type Columns, describeMix, type Highlight } from '../columns.js';

function describeDistribution({ distribution, zipfConstant, hotKeys, hotOps }: Params): string | undefined {
  if (hotKeys !== undefined && hotOps !== undefined) {
    const share = `${formatPercent(hotOps)} of operations on ${formatPercent(hotKeys)} of the keys`;
    return distribution === 'exponential' ? `exponential key choice (${share})` : share;
  }
  return (
    distribution && `${distribution} key choice${zipfConstant === undefined ? '' : ` (${zipfConstant})`}`
  );
}

function describe(params: Params): unknown[] {
  const { keyType, valueType, valueSize, prefill, initialCapacity, rate } = params;
  return [
    describeMix(params),
    describeDistribution(params),
    keyType && `${keyType} keys${params.freshKeys ? ', built afresh for each call' : ''}`,
    valueType && `${valueType} values${valueSize ? ` of ${formatBytes(valueSize)}` : ''}`,
    prefill !== undefined && (prefill === 0 ? 'starts empty' : `${formatPercent(prefill)} prefilled`),
    initialCapacity !== undefined && `initial capacity ${formatNumber(initialCapacity)}`,
    rate && `open loop at ${formatNumber(rate)} ops/s`,
    params.stalledReader && 'one more thread stalls inside a read',
  ];
}

function highlights({ initialCapacity, stalledReader }: Params): Highlight[] {
  const tail: Highlight =
    initialCapacity === undefined
      ? ['p99.9', (row) => row.latencyNs?.p999, formatNanoseconds]
      : ['The slowest operation of a run', (row) => row.latencyNs?.worst?.median, formatNanoseconds];
  return stalledReader
    ? [tail, ['Peak garbage', (row) => row.memory?.peakGarbageBytes, formatBytes]]
    : [tail];
}

export const columns: Columns = {
  titles: { keys: 'Keys' },
  order: ['keys'],
  terms: [['Keys', (row) => row.params.keys, 'how many distinct keys the operations choose from.']],
  formats: { mix: describeMix },
  describe,
  highlights,
};
