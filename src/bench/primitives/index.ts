// The single-thread costs of the library's small pieces.

import { estimate } from '../../results/estimate.js';
import type { PrimitiveRow } from '../../results/run.js';
import type { WatchOptions } from '../../workers/pool.js';
import { WorkerPool } from '../../workers/pool.js';
import { PRIMITIVES } from './catalogue.js';
import type { PrimitiveWorkerApi } from './worker.js';

const WORKER = new URL('./worker.js', import.meta.url);

/** In the order of the table. */
export const PRIMITIVE_NAMES: readonly string[] = Object.keys(PRIMITIVES);

/** Times one of `PRIMITIVE_NAMES` in a fresh worker, where no other has shaped the compiled code. */
export async function measurePrimitive(
  name: string,
  options: WatchOptions & { durationMs: number },
): Promise<Omit<PrimitiveRow, 'scenario' | 'workload'>> {
  const pool = new WorkerPool<PrimitiveWorkerApi>(options);
  try {
    const { nsPerCall, calls } = await pool.watch(
      pool.start(WORKER, 0).call('measure', [name, options.durationMs]),
    );
    return {
      kind: 'primitive',
      subject: name,
      threads: 1,
      params: { description: PRIMITIVES[name].description },
      opCounts: { [name]: calls },
      opsPerSec: estimate(nsPerCall.map((ns) => 1e9 / ns)),
      nsPerOp: estimate(nsPerCall),
    };
  } finally {
    await pool.stop();
  }
}
