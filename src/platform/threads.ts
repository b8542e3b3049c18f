// Starting threads, and what a thread prints.
import { parentPort, type TransferListItem, Worker } from 'node:worker_threads';

/** Starts a worker. Whatever it prints goes to stderr, so that it stays out of the results. */
export function startWorker(entry: URL, workerData: object, transferList: TransferListItem[]): Worker {
  // The parent's flags (--test, --input-type, a test runner's loaders) can break a worker.
  const worker = new Worker(entry, { workerData, transferList, execArgv: [], stdout: true });
  worker.stdout.on('data', (chunk) => process.stderr.write(chunk));
  worker.on(
    'message',
    (message) => message?.threadmillOutput && process.stderr.write(message.threadmillOutput),
  );
  return worker;
}

/**
 * In a worker: sends output at once. A worker's own streams wait for its event loop after each
 * write, so one that hangs would keep all but its first line.
 */
export function printAtOnce(): void {
  const write = (chunk: string | Uint8Array, ...rest: unknown[]): boolean => {
    const encoding = rest.find((each) => typeof each === 'string') as BufferEncoding | undefined;
    const threadmillOutput =
      typeof chunk === 'string' && !encoding ? chunk : Buffer.from(chunk as string, encoding);
    parentPort?.postMessage({ threadmillOutput });
    for (const done of rest) if (typeof done === 'function') process.nextTick(done, null);
    return true;
  };
  process.stdout.write = process.stderr.write = write;
}
