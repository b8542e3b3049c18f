// A benchmark's loop of critical sections. Its latency is the wait: from the call until the thread is inside.
import { performance } from 'node:perf_hooks';
import { isPromise, type MaybePromise, repeat, STOP } from '../maybe-async.js';
import { nanoseconds, type Recorder, type RunOperations } from '../pacing.js';
import type { Loop, Purpose } from './loop.js';

/** Keeps the core busy, as work would. */
function spin(milliseconds: number): void {
  for (const until = performance.now() + milliseconds; performance.now() < until; );
}

export abstract class SectionLoop implements Loop {
  /** Whether this round is a checked one. */
  protected checks = false;
  private readonly stayMs: number;
  private latencies: Recorder | undefined;
  private enteredAt = 0;

  constructor(criticalSectionNs: number) {
    this.stayMs = criticalSectionNs / 1e6;
  }

  abstract countsOf(done: number): Record<string, number>;
  /** Starts a round, and returns what makes one checked section. */
  protected abstract reset(words: Int32Array): () => unknown;
  /** Makes one section, whose body calls `stay`. Returns `STOP` if there are no more. */
  protected abstract hold(): MaybePromise<unknown>;

  begin(purpose: Purpose, words: Int32Array, latencies: Recorder | undefined): RunOperations {
    const checked = this.reset(words);
    this.latencies = latencies;
    this.checks = purpose === 'checked';
    if (this.checks) return (count) => repeat(checked, count);
    return latencies ? this.runTimed : this.runPlain;
  }

  protected stay(): void {
    if (this.latencies !== undefined) this.enteredAt = performance.now();
    if (this.stayMs > 0) spin(this.stayMs);
  }

  private readonly plain = () => this.hold();
  private readonly runPlain: RunOperations = (count) => repeat(this.plain, count);
  private readonly runTimed: RunOperations = (count) => repeat(this.timed, count);

  // The wait is recorded after the way out, so as not to lengthen the section.
  private readonly timed = (): unknown => {
    const start = performance.now();
    const held = this.hold();
    if (held === STOP) return STOP;
    return isPromise(held) ? this.recordLater(held, start) : this.record(start);
  };

  private record(start: number): void {
    this.latencies?.recordValue(nanoseconds(this.enteredAt - start));
  }

  private async recordLater(held: Promise<unknown>, start: number): Promise<void> {
    await held;
    this.record(start);
  }
}
