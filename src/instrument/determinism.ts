// What would differ between a run and its replay, made the same: random numbers, the thread's id, the clocks.
import crypto from 'node:crypto';
import { syncBuiltinESMExports } from 'node:module';
import workerThreads from 'node:worker_threads';
import { Random } from '../base/random.js';
import { replace } from './natives.js';

let seeds: [seed: number, stream: number] = [0, 0];
let generator: Random | undefined;

/** Restarts this thread's random numbers. */
export function reseed(seed: number, stream: number): void {
  seeds = [seed, stream];
  generator = undefined;
}

function random(): Random {
  generator ??= new Random(...seeds);
  return generator;
}

/** Call it before the subject loads. Thread 0 gets the id 1, as the first worker of a process does. */
export function fixRandomnessAndId(thread: number): void {
  // A module may draw an id for its thread as it loads.
  reseed(0, thread + 1);
  Math.random = () => random().fraction();
  replace(Object.getPrototypeOf(crypto.webcrypto), 'getRandomValues', () => (view: ArrayBufferView) => {
    const bytes = new Uint8Array(view.buffer, view.byteOffset, view.byteLength);
    for (let at = 0; at < bytes.length; at++) bytes[at] = random().uint32();
    return view;
  });
  Reflect.set(workerThreads, 'threadId', thread + 1);
  syncBuiltinESMExports();
}

const EPOCH_MS = Date.UTC(2100, 0);

/** Makes every clock of this thread show `read()`, in milliseconds. Until `loaded`, a compiler's cache needs the date. */
export function replaceClocks(read: () => number, loaded: () => boolean): void {
  const nanoseconds = (): number => Math.round(read() * 1e6);
  performance.now = read;
  replace(Date, 'now', (native) => () => (loaded() ? EPOCH_MS + Math.floor(read()) : native()));
  const hrtime = ([seconds, rest] = [0, 0]): [number, number] => {
    const since = nanoseconds() - seconds * 1e9 - rest;
    return [Math.floor(since / 1e9), since % 1e9];
  };
  process.hrtime = Object.assign(hrtime, { bigint: () => BigInt(nanoseconds()) });
  syncBuiltinESMExports();
}
