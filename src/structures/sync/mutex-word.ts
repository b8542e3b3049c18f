// A mutex in one 32-bit word of any shared buffer. Zeroed memory is an unlocked mutex.
// These functions keep no owner: a thread that locks twice waits for itself.
import { deadlineAfter, NEVER, pause, SPIN_ROUNDS, sleep } from './futex.js';

const FREE = 0;
const HELD = 1;
/** Held, and somebody may be asleep on the word. */
const CONTENDED = 2;

/** Takes the mutex, waiting as long as it takes. */
export function lockMutex(words: Int32Array, index: number): void {
  if (Atomics.compareExchange(words, index, FREE, HELD) !== FREE) lockContended(words, index, NEVER);
}

/** Takes the mutex if it is free within `timeoutMs`. Returns whether it did. */
export function tryLockMutex(words: Int32Array, index: number, timeoutMs = 0): boolean {
  if (Atomics.compareExchange(words, index, FREE, HELD) === FREE) return true;
  return timeoutMs !== 0 && lockContended(words, index, deadlineAfter(timeoutMs));
}

/** Takes the mutex if it is free, and otherwise makes its release report a waiter. Returns whether it took it. */
export function lockOrAnnounce(words: Int32Array, index: number): boolean {
  return Atomics.exchange(words, index, CONTENDED) === FREE;
}

/** Releases the mutex, which the caller holds. Returns whether somebody may be waiting. */
export function unlockMutex(words: Int32Array, index: number): boolean {
  if (Atomics.exchange(words, index, FREE) !== CONTENDED) return false;
  Atomics.notify(words, index, 1);
  return true;
}

function lockContended(words: Int32Array, index: number, deadline: number): boolean {
  // A thread that was woken stands in for the other sleepers, so it must leave the word CONTENDED.
  let claim = HELD;
  for (;;) {
    for (let round = 0; round < SPIN_ROUNDS; round++) {
      pause(round);
      if (Atomics.load(words, index) !== FREE) continue;
      if (Atomics.compareExchange(words, index, FREE, claim) === FREE) return true;
    }
    if (lockOrAnnounce(words, index)) return true;
    if (!sleep(words, index, CONTENDED, deadline)) return false;
    claim = CONTENDED;
  }
}
