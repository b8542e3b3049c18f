// A start barrier and a finish flag for the threads of one round.
//
//   [ arrived ][ finished ][ left ]    on cache lines of their own
import { probe } from './probe.js';
import { heartbeat } from './serve.js';

const ARRIVED = 0;
const FINISHED = 32;
const LEFT = 64;
const SPINS = 200_000;

/** Makes the memory of a start barrier. Each is used once. */
export function createStartBarrier(): SharedArrayBuffer {
  return new SharedArrayBuffer(384);
}

export class StartBarrier {
  private readonly words: Int32Array;

  constructor(memory: SharedArrayBuffer) {
    this.words = new Int32Array(memory);
  }

  /** Returns once `threads` have arrived. It spins first, so that threads on cores of their own leave together. */
  wait(threads: number): void {
    probe?.startRound();
    heartbeat.beat();
    if (Atomics.add(this.words, ARRIVED, 1) + 1 === threads) Atomics.notify(this.words, ARRIVED);
    for (let spin = 0; ; spin++) {
      const arrived = Atomics.load(this.words, ARRIVED);
      if (arrived >= threads) return;
      if (spin > SPINS) Atomics.wait(this.words, ARRIVED, arrived);
    }
  }

  /** Says that this thread has done its part. */
  leave(): void {
    Atomics.add(this.words, LEFT, 1);
    Atomics.notify(this.words, LEFT);
  }

  /** How many threads have left. */
  get left(): number {
    return Atomics.load(this.words, LEFT);
  }

  /** Sleeps until `threads` have left. */
  waitUntilLeft(threads: number): void {
    heartbeat.beat();
    for (let { left } = this; left < threads; left = this.left) Atomics.wait(this.words, LEFT, left);
  }

  /** Tells the other threads that the round is over. */
  finish(): void {
    Atomics.store(this.words, FINISHED, 1);
    Atomics.notify(this.words, FINISHED);
  }

  /** Sleeps for that long, or until the round is over. */
  sleep(milliseconds: number): void {
    heartbeat.beat();
    Atomics.wait(this.words, FINISHED, 0, milliseconds);
  }

  get finished(): boolean {
    return Atomics.load(this.words, FINISHED) === 1;
  }
}
