// One worker of the pool. Jobs name a document; its text never crosses a message port.
import { parentPort, workerData } from 'node:worker_threads';
import { DocumentStore } from './store.js';

const store = new DocumentStore(workerData);

const JOBS = {
  append: ({ path, line }) => store.edit(path, (text) => `${text}${line}\n`).version,
  countLines: ({ path }) => store.read(path).text.split('\n').length - 1,
  sortLines({ path }) {
    const { version, text } = store.read(path);
    return store.saveIfUnchanged(path, version, `${text.trimEnd().split('\n').sort().join('\n')}\n`);
  },
};

parentPort.on('message', (job) => parentPort.postMessage(JOBS[job.name](job)));
