// How every blocking structure waits: a few spins with growing pauses, then a sleep on one word.

/** How often a waiter looks at its word before it sleeps. The pauses add up to about one sleep and wake-up. */
export const SPIN_ROUNDS = 7;

/** The deadline of a wait that has none. */
export const NEVER = Number.POSITIVE_INFINITY;

// Written and never read, so that the compiler has to keep the loop in `pause`.
const sink = { value: 0 };

// False once this thread turns out to be a browser's main thread.
let maySleep = true;

/**
 * Idles without touching shared memory, twice as long each round. A waiter that polled instead
 * would pull the cache line away from the thread that it waits for.
 */
export function pause(round: number): void {
  let value = round;
  for (let step = 32 << round; step > 0; step--) value = (Math.imul(value, 33) + 1) | 0;
  sink.value = value & 0xff;
}

/** Turns a timeout into a time on the clock of `performance.now`. */
export function deadlineAfter(timeoutMs: number): number {
  if (timeoutMs === NEVER) return NEVER;
  if (typeof timeoutMs !== 'number' || Number.isNaN(timeoutMs)) {
    throw new RangeError(`a timeout must be a number of milliseconds, not ${String(timeoutMs)}`);
  }
  return performance.now() + timeoutMs;
}

/**
 * Sleeps until `words[index]` is notified, unless it already differs from `expected`. Returns false
 * once the deadline has passed. It may return early, so callers test their condition again. Where
 * a thread may not sleep, it polls.
 */
export function sleep(words: Int32Array, index: number, expected: number, deadline: number): boolean {
  const timeoutMs = deadline === NEVER ? NEVER : deadline - performance.now();
  if (timeoutMs <= 0) return false;
  if (maySleep) {
    try {
      return Atomics.wait(words, index, expected, timeoutMs) !== 'timed-out';
    } catch (thrown) {
      // The language has no way to ask whether a thread may sleep, other than to try.
      if (!(thrown instanceof TypeError && words.buffer instanceof SharedArrayBuffer)) throw thrown;
      maySleep = false;
    }
  }
  while (Atomics.load(words, index) === expected) {
    if (performance.now() >= deadline) return false;
    pause(2);
  }
  return true;
}
