// A pool of workers edits the same documents at once. Run it with: node examples/document-store/main.js
import { once } from 'node:events';
import { Worker } from 'node:worker_threads';
import { DocumentStore } from './store.js';

const store = new DocumentStore();
const pool = Array.from(
  { length: 4 },
  () => new Worker(new URL('worker.js', import.meta.url), { workerData: store.shared }),
);

/** Runs the jobs on whichever worker is free, and returns their results in order. */
async function runAll(jobs) {
  const results = [];
  const queue = jobs.entries();
  await Promise.all(
    pool.map(async (worker) => {
      for (const [index, job] of queue) {
        worker.postMessage(job);
        [results[index]] = await once(worker, 'message');
      }
    }),
  );
  return results;
}

for (const path of ['src/main.ts', 'src/parse.ts', 'README.md']) store.open(path, '');
const paths = store.paths();

await runAll(
  Array.from({ length: 600 }, (_, n) => ({ name: 'append', path: paths[n % 3], line: `line ${n}` })),
);
await runAll(paths.map((path) => ({ name: 'sortLines', path })));
const lines = await runAll(paths.map((path) => ({ name: 'countLines', path })));

for (const [index, path] of paths.entries()) {
  console.log(`${path}: ${lines[index]} lines, version ${store.close(path).version}`);
}
await Promise.all(pool.map((worker) => worker.terminate()));
