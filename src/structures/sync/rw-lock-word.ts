// A reader-writer lock in one 32-bit word of any shared buffer. Zeroed memory is an unlocked lock.
//
//   [ readers: 30 bits ][ SLEEPERS ][ WRITER ]
//
// A writer first sets WRITER, which turns new readers away, and then waits for the old ones to
// leave. So readers cannot starve a writer, and a thread that reads twice can wait for itself.
import { deadlineAfter, NEVER, pause, SPIN_ROUNDS, sleep } from './futex.js';

const WRITER = 1;
/** Somebody may be asleep on the word. Set only beside WRITER, and cleared with it. */
const SLEEPERS = 2;
const READER = 4;
const READERS = ~(WRITER | SLEEPERS);

/** Takes the lock for reading, waiting as long as it takes. */
export function lockRead(words: Int32Array, index: number): void {
  // An add never has to retry because of another reader, as a compare-and-swap would.
  if ((Atomics.add(words, index, READER) & WRITER) === 0) return;
  unlockRead(words, index);
  readContended(words, index, NEVER);
}

/** Takes the lock for reading if no writer holds or awaits it within `timeoutMs`. Returns whether it did. */
export function tryLockRead(words: Int32Array, index: number, timeoutMs = 0): boolean {
  if (joinReaders(words, index)) return true;
  return timeoutMs !== 0 && readContended(words, index, deadlineAfter(timeoutMs));
}

/** Releases the caller's read lock. */
export function unlockRead(words: Int32Array, index: number): void {
  if (Atomics.sub(words, index, READER) === (READER | SLEEPERS | WRITER)) Atomics.notify(words, index);
}

/** Takes the lock for writing, waiting as long as it takes. */
export function lockWrite(words: Int32Array, index: number): void {
  if (Atomics.compareExchange(words, index, 0, WRITER) !== 0) writeContended(words, index, NEVER);
}

/** Takes the lock for writing if it is free within `timeoutMs`. Returns whether it did. */
export function tryLockWrite(words: Int32Array, index: number, timeoutMs = 0): boolean {
  if (Atomics.compareExchange(words, index, 0, WRITER) === 0) return true;
  return timeoutMs !== 0 && writeContended(words, index, deadlineAfter(timeoutMs));
}

/** Releases the caller's write lock. */
export function unlockWrite(words: Int32Array, index: number): void {
  // The count stays: it may hold readers that are about to back out.
  if ((Atomics.and(words, index, READERS) & SLEEPERS) !== 0) Atomics.notify(words, index);
}

/** Turns new readers away, unless another writer does. Returns whether it did; `unlockWrite` undoes it. */
export function claimWrite(words: Int32Array, index: number): boolean {
  return (Atomics.or(words, index, WRITER) & WRITER) === 0;
}

/** `undefined` if no writer holds or awaits the lock, and otherwise the value to sleep on until none does. */
export function expectNoWriter(words: Int32Array, index: number): number | undefined {
  return expectClear(words, index, WRITER);
}

/** As `expectNoWriter`, for the readers that a claim waits for. */
export function expectNoReaders(words: Int32Array, index: number): number | undefined {
  return expectClear(words, index, READERS);
}

function joinReaders(words: Int32Array, index: number): boolean {
  let state = 0;
  while ((state & WRITER) === 0) {
    const seen = Atomics.compareExchange(words, index, state, state + READER);
    if (seen === state) return true;
    state = seen;
  }
  return false;
}

function readContended(words: Int32Array, index: number, deadline: number): boolean {
  while (awaitClear(words, index, WRITER, deadline)) {
    if (joinReaders(words, index)) return true;
  }
  return false;
}

function writeContended(words: Int32Array, index: number, deadline: number): boolean {
  let state = Atomics.or(words, index, WRITER);
  while ((state & WRITER) !== 0) {
    if (!awaitClear(words, index, WRITER, deadline)) return false;
    state = Atomics.or(words, index, WRITER);
  }
  if ((state & READERS) === 0 || awaitClear(words, index, READERS, deadline)) return true;
  unlockWrite(words, index);
  return false;
}

/** Waits until no bit of `mask` is set. Returns false at the deadline. */
function awaitClear(words: Int32Array, index: number, mask: number, deadline: number): boolean {
  for (let round = 0; round < SPIN_ROUNDS; round++) {
    pause(round);
    if ((Atomics.load(words, index) & mask) === 0) return true;
  }
  for (;;) {
    const marked = expectClear(words, index, mask);
    if (marked === undefined) return true;
    if (!sleep(words, index, marked, deadline)) return false;
  }
}

/** Announces a sleeper and returns the value to sleep on, unless no bit of `mask` is set. */
function expectClear(words: Int32Array, index: number, mask: number): number | undefined {
  for (;;) {
    const state = Atomics.load(words, index);
    if ((state & mask) === 0) return undefined;
    const marked = state | SLEEPERS;
    if (state === marked || Atomics.compareExchange(words, index, state, marked) === state) return marked;
  }
}
