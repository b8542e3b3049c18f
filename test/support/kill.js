import { setTimeout as delay } from 'node:timers/promises';
import { startThread } from './threads.js';

/** Starts a job as `startThread` does, and terminates it wherever it is once it has set `data.started[0]`. */
export async function killWhileBusy(job, data, thread) {
  const started = new Int32Array(new SharedArrayBuffer(4));
  let failure;
  const worker = startThread(job, { ...data, started }, thread).on('error', (error) => {
    failure = error;
  });
  while (Atomics.load(started, 0) === 0 && !failure) await delay(1);
  await worker.terminate();
  if (failure) throw failure;
}
