// The worker's side of a `Thread`.
import { parentPort, workerData } from 'node:worker_threads';
import { printAtOnce } from '../platform/threads.js';
import { type PackedError, packError } from './fault.js';
import { Heartbeat } from './heartbeat.js';
import { probe } from './probe.js';

/** The functions that a worker offers. Arguments and results must survive structured clone. */
export type Methods = Record<string, (...parameters: never[]) => unknown>;

export interface Request {
  id: number;
  method: string;
  parameters: unknown[];
}

export type Reply = { id: number; value: unknown } | { id: number; error: PackedError };

/** This worker's heartbeat. Mark each call into a subject on it, so that a fault can name the operation. */
export const heartbeat = new Heartbeat(workerData?.threadmill?.heartbeat);

/** What this worker was started with. */
export function workerSettings<Settings>(): Settings {
  return workerData.threadmill.settings;
}

/** Answers the calls of the `Thread` that started this worker. */
export function serve(methods: Methods): void {
  const port = parentPort;
  if (!port) throw new Error('serve() runs only in a worker');
  printAtOnce();
  port.on('message', async ({ id, method, parameters }: Request) => {
    try {
      heartbeat.beat();
      const run = () => (probe?.methods[method] ?? methods[method])(...(parameters as never[]));
      const value = await (probe ? probe.serve(method, run) : run());
      heartbeat.beat();
      port.postMessage({ id, value } satisfies Reply);
    } catch (thrown) {
      port.postMessage({ id, error: packError(thrown) } satisfies Reply);
    }
  });
}
