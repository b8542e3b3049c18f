// One of the two threads of an allocator run: thread 0 produces, and thread 1 consumes.

import { type Span, startSpan } from '../../../platform/scheduler.js';
import { encodeHistogram, newHistogram } from '../../../results/histogram.js';
import type { AllocatorCase } from '../../../scenario/workload.js';
import { attachment, servePool } from '../../../workers/life-cycle.js';
import { StartBarrier } from '../../../workers/start-barrier.js';
import type { Pass } from '../../benchmark.js';
import { KINDS } from '../../index.js';
import { Consumer } from './consumer.js';
import { Payloads } from './payloads.js';
import { Receiver, Sender } from './pipe.js';
import { Producer } from './producer.js';

/** The first and the last round of a benchmark are not timed, and check buffers thoroughly. */
export type Purpose = Pass | 'first' | 'last';

/** What both threads are told about a round. */
export interface RoundOrder {
  row: AllocatorCase;
  iterations: number;
  limitMs: number;
  patienceMs: number;
  purpose: Purpose;
  pipe: SharedArrayBuffer;
  barrier: SharedArrayBuffer;
}

/** What one thread did in a round. */
export interface ThreadReport extends Span {
  buffers: number;
  histogram?: string | undefined;
}

let usual: Payloads;

async function timed(barrier: SharedArrayBuffer, work: () => Promise<number>): Promise<ThreadReport> {
  new StartBarrier(barrier).wait(2);
  const endSpan = startSpan();
  const buffers = await work();
  return { buffers, ...endSpan() };
}

const methods = {
  /** Makes the payloads, and returns those of `needed` that this thread's operations lack. */
  prepare(needed: string[]): string[] {
    const { operations, context } = attachment<Record<string, unknown>>();
    usual = new Payloads(context.seed, context.valueSize, false);
    return needed.filter((name) => typeof operations[name] !== 'function');
  },

  async round(order: RoundOrder): Promise<ThreadReport> {
    const { row, purpose, pipe, barrier } = order;
    const { thread, seed } = attachment().context;
    // Full buffers touch all of the allocator's pages, so that no timed round pays for a first touch.
    const payloads = purpose === 'first' ? new Payloads(seed, row.bufferSize, true) : usual;
    if (thread === 1) {
      const thorough = purpose === 'first' || purpose === 'last';
      const consumer = new Consumer(row.maxBuffers, payloads, new Receiver(pipe), thorough);
      return timed(barrier, () => consumer.run());
    }
    const producer = new Producer(row, payloads, new Sender(pipe), order.patienceMs);
    const latencies = purpose === 'latency' ? newHistogram() : undefined;
    const report = await timed(barrier, () => producer.run(order.iterations, order.limitMs, latencies));
    return { ...report, histogram: latencies && encodeHistogram(latencies) };
  },
};

export type AllocatorApi = typeof methods;

servePool(KINDS, methods);
