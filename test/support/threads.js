import { Worker } from 'node:worker_threads';

const LIBRARY = import.meta.resolve('threadmill/structures');

/**
 * Starts `job(library, data, thread)` in a worker. The job is sent as source text, so it can use
 * nothing from around it.
 */
export function startThread(job, data, thread = 0) {
  const source = `
    import { parentPort, workerData } from 'node:worker_threads';
    import * as library from ${JSON.stringify(LIBRARY)};
    parentPort.postMessage(await (${job})(library, workerData.data, workerData.thread));`;
  return new Worker(new URL(`data:text/javascript,${encodeURIComponent(source)}`), {
    workerData: { data, thread },
  });
}

/** Runs the job on `count` workers at once. Resolves to what each returned, once all have exited. */
export function inThreads(count, job, data) {
  const run = (thread) =>
    new Promise((resolve, reject) => {
      let result;
      startThread(job, data, thread)
        .on('message', (message) => {
          result = message;
        })
        .on('error', reject)
        .on('exit', () => resolve(result));
    });
  return Promise.all(Array.from({ length: count }, (_, thread) => run(thread)));
}
