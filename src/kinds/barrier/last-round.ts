// A thread that simply stopped would leave the others waiting, so all agree on their last round.
import { atomics } from '../../instrument/natives.js';
import { type MaybePromise, type Steps, steps } from '../maybe-async.js';

export class LastRound {
  /** The rounds that this thread has begun, and how many it had when all last stopped. Both wrap. */
  private begun = 0;
  private stopped = 0;

  /** `word` holds the number of the last round, or else that of the stop before. */
  constructor(private readonly word: Int32Array) {}

  /** Whether there is another round. If so, this thread must make it. */
  begin(): boolean {
    const last = atomics.load(this.word, 0);
    if (last !== this.stopped && ((this.begun - last) | 0) >= 0) return false;
    this.begun = (this.begun + 1) | 0;
    return true;
  }

  /** Makes the rounds that are left, `most` at the most, and returns how many. */
  finish(round: () => unknown, most = Infinity): MaybePromise<number> {
    return steps(this.remaining(round, most));
  }

  private *remaining(round: () => unknown, most: number): Steps<number> {
    // Nobody is past this thread's next round, and everybody looks here before the one after it.
    if (most > 0) atomics.compareExchange(this.word, 0, this.stopped, (this.begun + 1) | 0);
    let made = 0;
    for (; made < most && this.begin(); made++) yield round();
    this.stopped = this.begun;
    return made;
  }
}
