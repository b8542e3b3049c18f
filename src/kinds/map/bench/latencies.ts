// Sorts one thread's latencies by operation. It follows the stream, so the hot loop need not tell it anything.
import type { Histogram } from 'hdr-histogram-js';
import { bucketsOf, newHistogram } from '../../../results/histogram.js';
import { OPCODE_BITS, OPERATION_OF } from '../../../scenario/stream.js';
import { type Mix, OPERATIONS } from '../../../scenario/workload.js';
import type { Recorder } from '../../pacing.js';

export type Buckets = { value: number; count: number }[];

export interface ThreadLatencies {
  byOperation: Record<string, Buckets>;
  lateness: Buckets;
}

const OPCODE_MASK = (1 << OPCODE_BITS) - 1;
/** Operations that waited equally long are shared out as this many of them are. */
const MOST_LOOKED_AT = 16;

export class OperationLatencies implements Recorder {
  /** Where in the stream the next latency belongs. */
  position = 0;
  readonly lateness = newHistogram();
  private readonly byName: Map<string, Histogram>;
  private readonly byOpcode: (Histogram | undefined)[];

  constructor(
    private readonly stream: Int32Array,
    mix: Mix,
  ) {
    this.byName = new Map(OPERATIONS.filter((name) => mix[name] > 0).map((name) => [name, newHistogram()]));
    this.byOpcode = OPERATION_OF.map((name) => this.byName.get(name));
  }

  recordValue(nanoseconds: number): void {
    this.next().recordValue(nanoseconds);
  }

  recordValueWithCount(nanoseconds: number, count: number): void {
    const parts = Math.min(count, MOST_LOOKED_AT);
    for (let part = 0; part < parts; part++)
      this.next().recordValueWithCount(nanoseconds, Math.floor((count + part) / parts));
  }

  /** In a form that can be sent to another thread. */
  buckets(): ThreadLatencies {
    return {
      byOperation: Object.fromEntries([...this.byName].map(([name, each]) => [name, [...bucketsOf(each)]])),
      lateness: [...bucketsOf(this.lateness)],
    };
  }

  private next(): Histogram {
    const opcode = this.stream[this.position] & OPCODE_MASK;
    if (++this.position === this.stream.length) this.position = 0;
    return this.byOpcode[opcode] as Histogram;
  }
}

export function histogramFrom(parts: readonly Buckets[]): Histogram {
  const sum = newHistogram();
  for (const buckets of parts) for (const { value, count } of buckets) sum.recordValueWithCount(value, count);
  return sum;
}
