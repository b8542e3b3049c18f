// Workers that hang or die.

import type { Flaw, Performed } from '../../kinds/finding.js';
import { WorkerFault } from '../../workers/fault.js';
import { watch } from '../../workers/hang-detector.js';
import type { Thread } from '../../workers/thread.js';
import type { RunRecord } from './run-record.js';
import type { WorkerApi } from './worker.js';

const STILL_MS = 1500;
/** A call that uses this much processor time with no sign of life is looping. */
const LOOPING_MS = 3000;
const LOOPING_IN_SET_UP_MS = 15_000;
const MOST_STILL_SPELLS = 20;
const SET_UP = ['import', 'create', 'attach', 'destroy'];

/**
 * Waits for `work`. Standing still is not yet a hang, since a loaded machine may starve a thread:
 * the threads must also be asleep or burning processor time, or stay still for half a minute.
 */
export async function watchPatiently<T>(
  work: Promise<T>,
  threads: readonly Thread<WorkerApi>[],
  record: RunRecord | undefined,
  signal: AbortSignal | undefined,
): Promise<T> {
  let [lastPulses, spells, usage] = ['', 0, process.cpuUsage()];
  for (;;) {
    try {
      return await watch(work, threads, { hangMs: STILL_MS, signal });
    } catch (thrown) {
      if (!(thrown instanceof WorkerFault && thrown.kind === 'hang')) throw thrown;
      const heartbeats = threads.map(({ heartbeat }) => heartbeat.word[0]).join();
      if (heartbeats !== lastPulses) [lastPulses, spells, usage] = [heartbeats, 0, process.cpuUsage()];
      const busy = threads.filter(({ heartbeat }) => heartbeat.operation !== undefined);
      const inCalls = busy.length > 0 && !SET_UP.includes(thrown.operation ?? 'import');
      const asleep = inCalls && busy.every(({ index = 0 }) => ((record?.asleep ?? 0) >> index) & 1);
      const looping = process.cpuUsage(usage).user / 1000 > (inCalls ? LOOPING_MS : LOOPING_IN_SET_UP_MS);
      // Where a thread has thrown, the finding is made, and the others merely wait for it.
      if (record?.failed || looping || ++spells >= (asleep ? 2 : MOST_STILL_SPELLS)) throw thrown;
    }
  }
}

/** `asleep` has a bit for each thread that was in `Atomics.wait`. */
export function flawOf(fault: WorkerFault, history: readonly Performed[], asleep: number): Flaw {
  const stuck = history.filter(({ end }) => end === Infinity);
  const culprit = (stuck.find(({ process }) => process === fault.thread) ?? stuck[0])?.call;
  if (fault.kind !== 'hang') {
    const cause = fault.kind === 'exit' ? 'exit' : 'exception';
    return { cause, culprit, message: fault.message, stack: fault.trace };
  }
  const places = stuck.map(({ process, op }) => `thread ${process} in ${op}()`).join(' and ');
  if (stuck.length > 0 && stuck.every(({ process }) => (asleep >> process) & 1)) {
    return { cause: 'deadlock', culprit, message: `nobody is left to wake ${places}` };
  }
  return {
    cause: 'livelock',
    culprit,
    message: `${places || `${fault.operation ?? 'import'}()`} never returned`,
  };
}
