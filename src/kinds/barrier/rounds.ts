// One thread's checked rounds at a barrier.
//
//   arrivals:  [ thread 0 ][ thread 1 ] ...      the rounds to which each has come; unseen by the explorer
//   notes:     [ thread 0: even, odd ] ...       the same number, written plainly before the round
//
// A note is read after its round and rewritten two rounds later, so only the barrier orders the accesses.
import { atomics } from '../../instrument/natives.js';
import type { Operations } from '../checker.js';
import { EarlyEntry } from '../early-entry.js';
import { andThen, type MaybePromise } from '../maybe-async.js';

export class Rounds {
  constructor(
    private readonly barrier: Operations,
    private readonly place: { thread: number; threads: number },
    private readonly arrivals: Int32Array,
    private readonly notes: Int32Array,
  ) {}

  /** Makes this thread's next round, and returns its number. */
  next(): MaybePromise<number> {
    const { thread } = this.place;
    const round = (this.arrivals[thread] + 1) | 0;
    this.notes[2 * thread + (round & 1)] = round;
    atomics.store(this.arrivals, thread, round);
    return andThen(this.barrier.wait(), () => this.leave(round));
  }

  private leave(round: number): number {
    const { thread, threads } = this.place;
    for (let other = 0; other < threads; other++) {
      if (((atomics.load(this.arrivals, other) - round) | 0) < 0) {
        throw new EarlyEntry(`left round ${round} before thread ${other} had come to it`);
      }
    }
    for (let other = 0; other < threads; other++) {
      // A later note comes from a thread that has run ahead, and will say so itself.
      if (other !== thread && ((this.notes[2 * other + (round & 1)] - round) | 0) < 0) {
        throw new EarlyEntry(
          `did not see what thread ${other} wrote before round ${round}. Arrive and leave with Atomics`,
        );
      }
    }
    return round;
  }
}
