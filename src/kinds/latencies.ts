// Sorts one thread's latencies by operation, and adds up those of several threads.
import type { Histogram } from 'hdr-histogram-js';
import { bucketsOf, newHistogram } from '../results/histogram.js';
import { groupBy } from '../results/results.js';
import type { Recorder } from './pacing.js';

type Buckets = { value: number; count: number }[];

/** In a form that can be sent to another thread. */
export interface ThreadLatencies {
  byOperation: Record<string, Buckets>;
  lateness: Buckets;
}

/** The operations that a thread makes, so that its hot loop need not say which one each latency is of. */
export interface OperationOrder {
  /** By code. Codes may share a name, and one that never comes needs none. */
  names: readonly (string | undefined)[];
  /** The code of the operation that the next latency belongs to. */
  next(): number;
}

/** Operations that waited equally long are shared out as this many of them are. */
const MOST_LOOKED_AT = 16;

export class SortedLatencies implements Recorder {
  readonly lateness = newHistogram();
  private readonly byName: Map<string, Histogram>;
  private readonly byCode: Histogram[];

  constructor(private readonly order: OperationOrder) {
    const names = new Set(order.names.filter((name) => name !== undefined));
    this.byName = new Map([...names].map((name) => [name, newHistogram()]));
    this.byCode = order.names.map((name) => this.byName.get(name as string) as Histogram);
  }

  recordValue(nanoseconds: number): void {
    this.byCode[this.order.next()].recordValue(nanoseconds);
  }

  recordValueWithCount(nanoseconds: number, count: number): void {
    const parts = Math.min(count, MOST_LOOKED_AT);
    for (let part = 0; part < parts; part++)
      this.byCode[this.order.next()].recordValueWithCount(nanoseconds, Math.floor((count + part) / parts));
  }

  buckets(): ThreadLatencies {
    return {
      byOperation: Object.fromEntries([...this.byName].map(([name, each]) => [name, [...bucketsOf(each)]])),
      lateness: [...bucketsOf(this.lateness)],
    };
  }
}

export function histogramFrom(parts: readonly Buckets[]): Histogram {
  const sum = newHistogram();
  for (const buckets of parts) for (const { value, count } of buckets) sum.recordValueWithCount(value, count);
  return sum;
}

/** All the operations of these threads together. */
function wholeOf(threads: readonly ThreadLatencies[]): Histogram {
  return histogramFrom(threads.flatMap(({ byOperation }) => Object.values(byOperation)));
}

/** The fields of a round that hold its latencies. An operation with an empty name counts only in the whole. */
export function latenciesOf(threads: readonly ThreadLatencies[]) {
  const parts = threads.flatMap(({ byOperation }) => Object.entries(byOperation));
  const byOperation = groupBy(parts, ([name]) => name)
    .filter(([[name]]) => name !== '')
    .map((same): [string, Histogram] => [same[0][0], histogramFrom(same.map(([, buckets]) => buckets))]);
  return {
    histogram: wholeOf(threads),
    histogramByOperation: Object.fromEntries(byOperation),
    lateness: histogramFrom(threads.map(({ lateness }) => lateness)),
  };
}
