//   ledger:  [ last round ] [ arrivals ] [ notes ]    on cache lines of their own
import { NativeInt32Array } from '../../instrument/natives.js';
import type { Operations } from '../checker.js';
import { andThen, type MaybePromise } from '../maybe-async.js';
import { linger } from '../shared/linger.js';
import type { Soaker, SoakWorkload } from '../soak.js';
import { Count } from '../soak-status.js';
import type { SoakThread } from '../soak-thread.js';
import { LastRound } from './last-round.js';
import { Rounds } from './rounds.js';

const PART_WORDS = 32;

/** Nobody leaves a round before all have come. */
class BarrierSoak implements SoakWorkload {
  private readonly rounds: Rounds;
  private readonly last: LastRound;

  constructor(
    private readonly thread: SoakThread,
    operations: Operations,
  ) {
    const part = (at: number) => new NativeInt32Array(thread.ledger.buffer, 4 * at * PART_WORDS, PART_WORDS);
    this.last = new LastRound(part(0));
    this.rounds = new Rounds(operations, thread.context, part(1), part(2));
  }

  step(): MaybePromise<boolean> {
    return this.last.begin() && this.round();
  }

  wrapUp(): MaybePromise<unknown> {
    return this.last.finish(() => this.round());
  }

  private round(): MaybePromise<boolean> {
    const { thread } = this;
    linger(thread.below, thread.ledger);
    thread.enter('wait');
    return andThen(this.rounds.next(), () => {
      thread.leave(Count.Writes);
      return true;
    });
  }
}

export const barrierSoaker: Soaker = {
  Workload: BarrierSoak,
  capacity: 1,
  ledgerWords: 3 * PART_WORDS,
  reads: [],
  obstacleTo: (_info, fault) =>
    fault === 'none' ? undefined : 'a barrier is meant to wait for every thread, so a fault shows nothing',
};
