// Vector clocks. Time is the number of writes logged so far, so a write happens before a thread's next
// step if the thread's clock for the writer is past that write's index.
//
//   clock:  [ thread 0 ][ thread 1 ] ... [ thread 0 ][ thread 1 ] ...
//            the subject's own order      that, and calls that returned before others began
//
// The first half decides what is a data race. The second decides what a read may miss, since a call that
// begins after another has returned is judged to come after it.
import { type ScheduleState, Word } from './state.js';

export class HappensBefore {
  private threads = 0;
  private own = new Int32Array(0);
  /** A copy of `own` in the pool, or -1 once that has changed. */
  private copy = -1;
  private readonly pool: Int32Array;

  constructor(
    private readonly state: ScheduleState,
    private readonly thread: number,
  ) {
    this.pool = state.clockPool;
  }

  /** At the start of a race, before which everything has happened. */
  reset(threads: number): void {
    if (threads === this.threads) this.own.fill(0);
    else this.own = new Int32Array(2 * threads);
    this.threads = threads;
    this.copy = -1;
  }

  get hasRoom(): boolean {
    return this.state.words[Word.ClockWords] + 2 * this.own.length <= this.pool.length;
  }

  /** Whether the subject's own synchronisation orders a write before this thread's next step. */
  orders(writer: number, index: number): boolean {
    return writer === this.thread || this.own[writer] > index;
  }

  /** Whether this thread must see a write, or a later one. */
  mustSee(writer: number, index: number): boolean {
    return writer === this.thread || this.own[this.threads + writer] > index;
  }

  /** Whether the thread that had `clock` had to see a write of another. */
  hadSeen(clock: number, writer: number, index: number): boolean {
    return this.pool[clock + this.threads + writer] > index;
  }

  /** A clock of the pool with what this thread has seen of the others. */
  snapshot(): number {
    if (this.copy < 0) this.copy = this.release(-1);
    return this.copy;
  }

  /** Adds all that this thread has seen to a clock of the pool, or to a new one for -1. Returns that clock. */
  release(clock: number): number {
    const { own, pool, state } = this;
    own[this.thread] = own[this.threads + this.thread] = state.words[Word.Writes];
    const at = clock < 0 ? state.words[Word.ClockWords] : clock;
    if (clock < 0) state.words[Word.ClockWords] += own.length;
    for (let each = 0; each < own.length; each++) {
      if (clock < 0 || own[each] > pool[at + each]) pool[at + each] = own[each];
    }
    return at;
  }

  /** `byHarness` says that the edge is a call's return, which the subject itself cannot rely on. */
  acquire(clock: number, byHarness = false): void {
    const { own, pool } = this;
    for (let each = byHarness ? this.threads : 0; clock >= 0 && each < own.length; each++) {
      if (pool[clock + each] <= own[each]) continue;
      own[each] = pool[clock + each];
      this.copy = -1;
    }
  }
}
