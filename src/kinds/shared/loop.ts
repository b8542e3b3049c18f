// The worker's side of a benchmark in which every thread repeats the same kind of call.
import { type Span, startSpan } from '../../platform/scheduler.js';
import { type Attachment, attachment, servePool } from '../../workers/life-cycle.js';
import { StartBarrier } from '../../workers/start-barrier.js';
import type { Pass } from '../benchmark.js';
import type { Operations } from '../checker.js';
import { KINDS } from '../index.js';
import { type OperationOrder, SortedLatencies, type ThreadLatencies } from '../latencies.js';
import type { MaybePromise } from '../maybe-async.js';
import { flatOut, type Recorder, type RunOperations } from '../pacing.js';

/** A `checked` round is not timed, and checks all that a soak run does. */
export type Purpose = Pass | 'checked';

/** One thread's calls. It lives as long as the structure, so that it stays compiled. */
export interface Loop {
  /** Why the subject cannot run the workload after all. */
  readonly obstacle?: string | undefined;
  /** Starts a round. The threads share `words`, which are zero. A latency pass records in `latencies`. */
  begin(purpose: Purpose, words: Int32Array, latencies: Recorder | undefined): RunOperations;
  /** Where it has several operations: those of the round that is about to begin. */
  order?(): OperationOrder;
  /** Makes the calls that other threads still wait for, `most` at the most. Returns how many. */
  wrapUp?(most: number): MaybePromise<number>;
  /** The round's `done` operations by name. */
  countsOf(done: number): Record<string, number>;
}

export interface LoopOrder {
  purpose: Purpose;
  barrier: SharedArrayBuffer;
  words: Int32Array;
  durationMs: number;
  /** The most operations of this thread. */
  quota: number;
  /** The operations that no thread has taken yet, where the quicker may take more. */
  unclaimed?: BigInt64Array | undefined;
}

export interface LoopReport extends Span {
  done: number;
  opCounts: Record<string, number>;
  latencies?: ThreadLatencies | undefined;
}

export type LoopApi = {
  /** Returns the loop's obstacle. */
  prepare(params: unknown, seed: number): Promise<string | undefined>;
  round(order: LoopOrder): Promise<LoopReport>;
};

const UNNAMED: OperationOrder = { names: [''], next: () => 0 };

function claiming(step: RunOperations, unclaimed: BigInt64Array): RunOperations {
  return (count) => {
    const left = Number(Atomics.sub(unclaimed, 0, BigInt(count)));
    return left <= 0 ? 0 : step(left < count ? left | 0 : count);
  };
}

/** Makes this worker one thread of such a benchmark. */
export function serveLoop<Params>(
  loopFor: (attached: Attachment<Operations>, params: Params, seed: number) => MaybePromise<Loop>,
): void {
  let loop: Loop;
  servePool(KINDS, {
    async prepare(params, seed) {
      loop = await loopFor(attachment(), params as Params, seed);
      return loop.obstacle;
    },

    async round({ purpose, words, durationMs, quota, unclaimed, ...order }) {
      const latencies = purpose === 'latency' ? new SortedLatencies(loop.order?.() ?? UNNAMED) : undefined;
      const own = loop.begin(purpose, words, latencies);
      const barrier = new StartBarrier(order.barrier);
      barrier.wait(attachment().context.threads);
      const endSpan = startSpan();
      let done = await flatOut(unclaimed ? claiming(own, unclaimed) : own, { quota, durationMs, barrier });
      done += (await loop.wrapUp?.(quota - done)) ?? 0;
      const span = endSpan();
      return { ...span, done, opCounts: loop.countsOf(done), latencies: latencies?.buckets() };
    },
  } satisfies LoopApi);
}
