// Where nobody has chosen a mix, the default gives way to a map that cannot remove.
import { mixOfWeights } from '../../../scenario/fields.js';
import type { Workload } from '../../../scenario/resolve.js';
import { WorkerFault } from '../../../workers/fault.js';
import { type WatchOptions, WorkerPool } from '../../../workers/pool.js';
import { runContext } from '../../benchmark.js';
import type { Participant } from '../../cell.js';
import { SETUP_WORKER } from '../../describe.js';
import type { MapWorkerApi } from './worker.js';

const WITHOUT_REMOVES = mixOfWeights({ read: 98, update: 2 });
const SMALL = { capacity: 16, threads: 1, valueSize: 8 };

/** Only a structure can tell which operations it has, so a small one is made. */
async function removes({ ref, info, options }: Participant, watching: WatchOptions): Promise<boolean> {
  const { keyType = 'int', valueType = 'int' } = info;
  const pool = new WorkerPool<MapWorkerApi>(watching);
  try {
    pool.setupThread = pool.start(SETUP_WORKER);
    pool.threads.push(pool.start(new URL('./worker.js', import.meta.url), 0));
    await pool.load(ref);
    await pool.open(runContext({ subject: ref, options, seed: 0 }, { ...SMALL, keyType, valueType }));
    const [answer] = await pool.all('removes', () => []);
    await pool.close();
    return answer;
  } catch (thrown) {
    // The run itself will meet the fault, and report it.
    if (thrown instanceof WorkerFault) return true;
    throw thrown;
  } finally {
    await pool.stop();
  }
}

export async function withFittingMix(
  workload: Workload,
  participants: Participant[],
  watching: WatchOptions,
): Promise<Workload> {
  const { settings } = workload;
  if (settings.mix || settings.groups) return workload;
  for (const participant of participants.filter(({ ref, info }) => !ref.builtin && !info.roles)) {
    if (!(await removes(participant, watching)))
      return { ...workload, settings: { ...settings, mix: WITHOUT_REMOVES } };
  }
  return workload;
}
