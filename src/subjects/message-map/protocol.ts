// Requests and replies travel as messages. Shared memory carries only the news that one is there,
// which lets both sides block instead of returning to their event loops.
//
//   [ doorbell ][ turn of thread 0 ][ turn of thread 1 ] ...     a cache line each
//
//   doorbell: counts requests
//   turn:     ASKED from a request until its reply has been posted; then HOLDING, if the thread holds a key
//
// A function cannot be sent, so an update runs on the thread that asks. The reply lends it the key, and
// it posts the new value without waiting again. The owner reads that message when the key, or that
// thread's port, is next needed.
import type { MessagePort } from 'node:worker_threads';
import type { MapKey, MapValue } from '../contract/index.js';

const STRIDE = 32;
const SPINS = 2000;

export const DOORBELL = 0;
export const ANSWERED = 0;
export const ASKED = 1;
export const HOLDING = 2;

export type Request =
  | [operation: 'get' | 'remove' | 'update', key: MapKey]
  | [operation: 'insert' | 'replace', key: MapKey, value: MapValue]
  | [operation: 'compareAndSet', key: MapKey, expected: MapValue, next: MapValue]
  | [operation: 'extend', entries: [MapKey, MapValue][]]
  | [operation: 'size'];

export interface OwnerData {
  signals: Int32Array;
  /** One for each thread. */
  ports: MessagePort[];
}

export function createSignals(threads: number): Int32Array {
  return new Int32Array(new SharedArrayBuffer((threads + 1) * STRIDE * 4));
}

export function turnOf(thread: number): number {
  return (thread + 1) * STRIDE;
}

/** Returns once the word has changed from `value`. It spins first, since waking a thread costs more than a reply. */
export function waitWhile(signals: Int32Array, index: number, value: number): void {
  for (let spin = 0; Atomics.load(signals, index) === value; spin++) {
    if (spin >= SPINS) Atomics.wait(signals, index, value);
  }
}
