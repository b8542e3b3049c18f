// Hands the right to run from thread to thread. Each thread has a cache line:
//
//   [ TURN ][ ORDER ]     TURN:  AWAKE, or ASLEEP while it waits, until another thread makes it GO
//                         ORDER: written before GO, to say what the turn is for
import { availableParallelism } from 'node:os';
import { atomics } from '../../instrument/natives.js';
import type { MaybePromise } from '../../kinds/maybe-async.js';
import { MOST_THREADS } from '../../kinds/program.js';

const LINE = 32;
const TURN = 0;
const ORDER = 1;

const AWAKE = 0;
const GO = 1;
const ASLEEP = 2;

// A sleep and a wake-up cost as much as thousands of looks, so spinning pays while every thread has
// a core, and wastes the running thread's time when not. Whether it has paid lately decides.
const LONG_SPIN = 30_000;
const SHORT_SPIN = 30;
const MOST_CREDIT = 24;
const COST_OF_A_MISS = 8;
/** Waits between two tries at spinning again: few at first, and more while the tries fail. */
const FEWEST_WAITS = 128;
const MOST_WAITS = 4096;
const CORES = availableParallelism();

export class Turns {
  /** How many threads take part now. */
  threads = 1;
  /** Set where the subject's timers and promises must go on while this thread waits for its turn. */
  keepsEventLoop = false;
  private readonly words: Int32Array;
  private credit = MOST_CREDIT;
  private waitsLeft = 0;
  private waitsBetweenTries = FEWEST_WAITS;

  static allocate(): SharedArrayBuffer {
    return new SharedArrayBuffer(MOST_THREADS * LINE * 4);
  }

  constructor(
    memory: SharedArrayBuffer,
    readonly thread: number,
  ) {
    this.words = new Int32Array(memory);
  }

  /** What this thread was last told to do. */
  get order(): number {
    return this.words[this.thread * LINE + ORDER];
  }

  /** Says what a thread's next turn is for. The `pass` that gives it the turn publishes this. */
  instruct(thread: number, order: number): void {
    this.words[thread * LINE + ORDER] = order;
  }

  pass(thread: number): void {
    const turn = thread * LINE + TURN;
    if (atomics.exchange(this.words, turn, GO) === ASLEEP) atomics.notify(this.words, turn);
  }

  /** Returns once this thread has been passed the turn. */
  take(): void {
    const { words } = this;
    const turn = this.thread * LINE + TURN;
    const hopeful = this.threads <= CORES && this.spinningPays();
    let looks = hopeful ? LONG_SPIN : SHORT_SPIN;
    while (looks > 0 && atomics.load(words, turn) !== GO) looks--;
    if (hopeful) this.account(looks > 0);
    while (looks === 0 && atomics.compareExchange(words, turn, AWAKE, ASLEEP) !== GO) {
      atomics.wait(words, turn, ASLEEP);
    }
    // A plain write is enough: nobody passes the turn here again before this thread has passed it on.
    words[turn] = AWAKE;
  }

  /** As `take`, where the caller can wait for a promise. */
  next(): MaybePromise<void> {
    return this.keepsEventLoop ? this.takeLater() : this.take();
  }

  private async takeLater(): Promise<void> {
    const turn = this.thread * LINE + TURN;
    while (atomics.compareExchange(this.words, turn, AWAKE, ASLEEP) !== GO)
      await atomics.waitAsync(this.words, turn, ASLEEP).value;
    this.words[turn] = AWAKE;
  }

  private spinningPays(): boolean {
    if (this.credit <= 0 && --this.waitsLeft <= 0) this.credit = COST_OF_A_MISS + 1;
    return this.credit > 0;
  }

  private account(caught: boolean): void {
    this.credit = Math.min(MOST_CREDIT, this.credit + (caught ? 1 : -COST_OF_A_MISS));
    if (this.credit === MOST_CREDIT) this.waitsBetweenTries = FEWEST_WAITS;
    if (this.credit > 0) return;
    this.waitsLeft = this.waitsBetweenTries;
    this.waitsBetweenTries = Math.min(MOST_WAITS, 2 * this.waitsBetweenTries);
  }
}
