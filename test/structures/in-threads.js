import { once } from 'node:events';
import { Worker } from 'node:worker_threads';

const library = ['sync', 'ring'].map(
  (family) => `...(await import('${new URL(`../../dist/structures/${family}/index.js`, import.meta.url)}'))`,
);

/**
 * Runs `body(library, data, thread)` in `count` workers, and resolves to what each returned.
 * `body` is sent as text, so it can use only its arguments.
 */
export function inThreads(context, count, data, body) {
  const source = `
    const { parentPort, workerData } = require('node:worker_threads');
    (async () => parentPort.postMessage(await (${body})({ ${library} }, ...workerData)))();`;
  return Promise.all(
    Array.from({ length: count }, async (_, thread) => {
      const worker = new Worker(source, { eval: true, workerData: [data, thread] });
      context.after(() => worker.terminate());
      const [result] = await once(worker, 'message');
      return result;
    }),
  );
}
