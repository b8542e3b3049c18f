// Starting threads, and what a thread prints.
import { parentPort, type TransferListItem, Worker } from 'node:worker_threads';

/** A subject that is created thousands of times may warn each time. Past this many, a line is only counted. */
const MOST_REPEATS = 3;
const MOST_LINES_COUNTED = 10_000;
const repeats = new Map<string, number>();

function relay(output: string | Uint8Array): void {
  const isLine = typeof output === 'string' && /\S.*\n$/s.test(output);
  const count = isLine ? (repeats.get(output) ?? 0) + 1 : 0;
  if (isLine && (count > 1 || repeats.size < MOST_LINES_COUNTED)) repeats.set(output, count);
  if (count <= MOST_REPEATS) process.stderr.write(output);
}

/** Says how often each line was printed that was not shown every time. */
export function reportRepeats(): void {
  for (const [line, count] of repeats) {
    if (count > MOST_REPEATS)
      process.stderr.write(`(printed ${count.toLocaleString('en-US')} times) ${line}`);
  }
  repeats.clear();
}

/** Starts a worker. Whatever it prints goes to stderr, so that it stays out of the results. */
export function startWorker(entry: URL, workerData: object, transferList: TransferListItem[]): Worker {
  // The parent's flags (--test, --input-type, a test runner's loaders) can break a worker.
  const worker = new Worker(entry, { workerData, transferList, execArgv: [], stdout: true });
  worker.stdout.on('data', (chunk) => process.stderr.write(chunk));
  worker.on('message', (message) => message?.threadmillOutput && relay(message.threadmillOutput));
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
