// Times one primitive. A call costs less than a read of the clock, so tinybench's samples are batches.
import { Bench } from 'tinybench';
import { heartbeat, serve } from '../../workers/serve.js';
import { PRIMITIVES } from './catalogue.js';
import type { Loop } from './primitive.js';

/** Some thousand reads of the clock, and still short enough that most batches are not interrupted. */
const BATCH_MS = 0.1;
const MOST_PER_BATCH = 2 ** 20;
/** The fewest for which the median has a 95% interval, and an odd number. */
const RUNS = 7;
const WARMUP_MS = 60;

/** Where the batches' results go, so that the compiler must compute them. */
const sink = new Float64Array(1);

/** Runs batches for `timeMs`. Returns the median cost of a call in milliseconds, and how many were made. */
function sample(batch: Loop, size: number, timeMs: number): { callMs: number; calls: number } {
  const bench = new Bench({ time: timeMs, iterations: 5, warmup: false, throws: true });
  const timed = () => {
    sink[0] += batch(size);
  };
  const [{ result, runs }] = bench
    .add('batch', timed, { async: false, afterEach: () => heartbeat.beat() })
    .runSync();
  if (result.state !== 'completed') throw new Error(`tinybench ended as ${result.state}`);
  return { callMs: result.latency.p50 / size, calls: runs * size };
}

const methods = {
  measure(name: string, durationMs: number): { nsPerCall: number[]; calls: number } {
    const batch = PRIMITIVES[name].prepare();
    // The size follows the cost while the compiler brings that down.
    let size = 64;
    for (let step = 0; step < 4; step++) {
      const { callMs } = sample(batch, size, WARMUP_MS / 4);
      size = Math.min(MOST_PER_BATCH, Math.ceil(BATCH_MS / callMs));
    }
    const runs = Array.from({ length: RUNS }, () => sample(batch, size, durationMs / RUNS));
    return {
      nsPerCall: runs.map(({ callMs }) => callMs * 1e6),
      calls: runs.reduce((sum, { calls }) => sum + calls, 0),
    };
  },
};

export type PrimitiveWorkerApi = typeof methods;

serve(methods);
