// One thread of a barrier's benchmark. Its critical section is the work between two rounds.
import { LIMITS } from '../../scenario/limits.js';
import type { Attachment } from '../../workers/life-cycle.js';
import { heartbeat } from '../../workers/serve.js';
import type { Operations } from '../checker.js';
import { isPromise, type MaybePromise, STOP } from '../maybe-async.js';
import { serveLoop } from '../shared/loop.js';
import { SectionLoop } from '../shared/section-loop.js';
import { LastRound } from './last-round.js';
import { Rounds } from './rounds.js';

const ARRIVALS = 32;
const NOTES = ARRIVALS + LIMITS.threads;

class BarrierLoop extends SectionLoop {
  private readonly waiting = heartbeat.activity('wait');
  private last!: LastRound;
  private rounds!: Rounds;

  constructor(
    private readonly attached: Attachment<Operations>,
    criticalSectionNs: number,
  ) {
    super(criticalSectionNs);
  }

  countsOf(done: number): Record<string, number> {
    return { wait: done };
  }

  wrapUp(most: number): MaybePromise<number> {
    return this.last.finish(() => (this.checks ? this.checkedRound() : this.round()), most);
  }

  protected reset(words: Int32Array) {
    const { operations, context } = this.attached;
    this.last = new LastRound(words);
    this.rounds = new Rounds(operations, context, words.subarray(ARRIVALS), words.subarray(NOTES));
    return () => (this.last.begin() ? this.checkedRound() : STOP);
  }

  protected hold() {
    return this.last.begin() ? this.round() : STOP;
  }

  private checkedRound(): MaybePromise<number> {
    heartbeat.beat(this.waiting);
    return this.rounds.next();
  }

  private round(): MaybePromise<void> {
    heartbeat.beat(this.waiting);
    const waited = this.attached.operations.wait();
    return isPromise(waited) ? this.stayLater(waited) : this.stay();
  }

  private async stayLater(waited: Promise<unknown>): Promise<void> {
    await waited;
    this.stay();
  }
}

serveLoop(
  (attached, params: { criticalSectionNs: number }) => new BarrierLoop(attached, params.criticalSectionNs),
);
