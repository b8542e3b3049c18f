// The hook that interception calls.
import type { SharedView } from './view.js';

/** The ways to touch shared memory. Those from `Write` on may change it. */
export enum Access {
  Read,
  Load,
  Wait,
  Notify,
  Write,
  Store,
  Add,
  Sub,
  And,
  Or,
  Xor,
  Exchange,
  CompareExchange,
  /** Of a growable buffer. It is announced at the first byte, and changes none. */
  Grow,
}

export type WaitResult = 'ok' | 'not-equal' | 'timed-out';

/** Reads the bytes of a DataView's access as the number that its method takes them for. It is no access itself. */
export type Peek = () => number | bigint;

export interface Observer {
  /** Called just before `count` elements from `index` are touched. It may block, or throw. */
  access(kind: Access, view: SharedView, index: number, count: number, peek?: Peek): void;
  /** The `compareExchange` that was just announced found another value, and so only read. */
  missed?(): void;
  /** Stands in for the sleep of an `Atomics.wait` whose word has the expected value. */
  sleep?(view: SharedView, index: number, timeout: number): WaitResult;
  /** The same for `Atomics.waitAsync`. */
  sleepAsync?(view: SharedView, index: number, timeout: number): Promise<WaitResult>;
  /** Stands in for a timer. Returns what cancels it, or nothing to leave it to the real clock. */
  setTimer?(fire: () => void, delay: number, repeats: boolean): (() => void) | undefined;
  /** Set to replay a token from before `SharedArrayBuffer.prototype.slice` was a step. */
  readonly skipsSlices?: boolean;
  /** Stands in for `Atomics.notify`. */
  wake?(view: SharedView, index: number, count: number): number;
}

/** This thread's observer. Without one, shared memory behaves as usual, only slower. */
export let observer: Observer | undefined;

export function observe(next: Observer | undefined): void {
  observer = next;
}
