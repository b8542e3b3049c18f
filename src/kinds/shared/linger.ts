import { atomics } from '../../instrument/natives.js';

const MOST_DOUBLINGS = 9;

/** Stays inside a critical section for a varying moment: mostly next to none, and at times a few microseconds. */
export function linger(below: (bound: number) => number, words: Int32Array): void {
  for (let looks = below(1 << below(MOST_DOUBLINGS)); looks > 0; looks--) atomics.load(words, 0);
}
