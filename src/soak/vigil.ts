// Tells threads that are stuck from threads that are slow.
//
// The wall clock cannot: on an overloaded machine a thread may get no core for a long time. So while the
// threads show no progress, this one competes with them for the cores, and counts the processor time that
// the process gets. A scheduler that has given it so much has also run every thread that was ready to run.
import { setTimeout as delay } from 'node:timers/promises';

export interface Vigil {
  /** Anything that changes when a thread makes progress. */
  progress(): unknown;
  /** How many threads are at work. */
  busy(): number;
  /** The least time without progress. */
  patienceMs: number;
  signal?: AbortSignal | undefined;
}

const LOOK_MS = 10;
/** For each thread, this one included, as a share of the patience. */
const PROCESSOR_SHARE = 0.1;
/** Looks are counted too, since a process that was suspended has not stood still. */
const LOOKS_PER_MS = 1 / (4 * LOOK_MS);

function processorMs(): number {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1000;
}

/** Whether `work` ends. It is false once there has been no progress for the patience, with time to make some. */
export async function ends(work: Promise<unknown>, vigil: Vigil): Promise<boolean> {
  const { progress, busy, patienceMs, signal } = vigil;
  const ended = work.then(() => true);
  let still = { at: progress(), since: performance.now(), processor: processorMs(), looks: 0 };
  while (!(await Promise.race([ended, delay(LOOK_MS, false)]))) {
    signal?.throwIfAborted();
    const at = progress();
    if (at !== still.at) still = { at, since: performance.now(), processor: processorMs(), looks: 0 };
    const waited = performance.now() - still.since;
    const served = processorMs() - still.processor >= PROCESSOR_SHARE * patienceMs * (busy() + 1);
    if (++still.looks >= LOOKS_PER_MS * patienceMs && waited >= patienceMs && served) return false;
    if (served || waited < patienceMs / 4) continue;
    for (const until = performance.now() + 2 * LOOK_MS; performance.now() < until; );
  }
  signal?.throwIfAborted();
  return true;
}
