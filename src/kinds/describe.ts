import type { SubjectInfo } from '../subjects/load.js';
import type { SubjectRef } from '../subjects/reference.js';
import { blameLoading } from '../workers/fault.js';
import type { LifeCycle } from '../workers/life-cycle.js';
import { type WatchOptions, WorkerPool } from '../workers/pool.js';

export const SETUP_WORKER = new URL('./setup-worker.js', import.meta.url);

/** Asks subjects what they are, in workers, so that none of their code runs on this thread. */
export async function describeSubjects(
  refs: readonly SubjectRef[],
  options: WatchOptions,
): Promise<SubjectInfo[]> {
  const infos: SubjectInfo[] = [];
  const pool = new WorkerPool<LifeCycle>(options);
  try {
    for (const ref of refs) {
      pool.setupThread ??= pool.start(SETUP_WORKER);
      infos.push(await pool.load(ref).catch(blameLoading(ref.written)));
      if (ref.builtin) continue;
      // An adapter may leave timers behind, or a compiler that is set up for its own project.
      await pool.stop();
      pool.setupThread = undefined;
    }
    return infos;
  } finally {
    await pool.stop();
  }
}
