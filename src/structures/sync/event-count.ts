// Lets threads sleep until a condition that lives elsewhere may have changed. One word:
//
//   [ signals: 31 bits ][ SLEEPERS ]
//
// A waiter calls `expectSignal`, tests its condition once more, and sleeps on the value it got.
// Whoever changes the condition calls `signal` afterwards, which costs one load while nobody waits.
const SLEEPERS = 1;

/** Announces a waiter. Returns the value to sleep on. */
export function expectSignal(words: Int32Array, index: number): number {
  return Atomics.or(words, index, SLEEPERS) | SLEEPERS;
}

/** Wakes every thread that has announced itself. */
export function signal(words: Int32Array, index: number): void {
  const state = Atomics.load(words, index);
  if ((state & SLEEPERS) === 0) return;
  // Adding one clears the bit and counts the signal. If that fails, another thread did it and wakes them.
  if (Atomics.compareExchange(words, index, state, state + 1) === state) Atomics.notify(words, index);
}
