// One word:
//
//   [ generation: 16 bits ][ arrived: 16 bits ]
//
// The last thread to arrive clears the count and starts the next generation in one step.

import { checkOptions, wholeNumber } from '../options.js';
import { createSharedBuffer } from '../shared-buffer.js';
import { deadlineAfter, NEVER, pause, SPIN_ROUNDS, sleep } from './futex.js';
import { type SharedHandle, wordsOf } from './handle.js';
import { Sleep, type WaitOptions, WaitQueue } from './wait-queue.js';

const ARRIVED = 0xffff;
const GENERATION = ~ARRIVED;

export interface SharedBarrier extends SharedHandle<'Barrier'> {
  readonly parties: number;
}

export interface BarrierOptions {
  /** How many threads meet at the barrier. */
  parties: number;
}

/** In each round exactly one thread, the last to arrive, is the leader. */
export type BarrierResult = 'leader' | 'follower' | 'timed-out';

/** Holds threads until all of them have arrived. It can be used again at once. */
export class Barrier {
  /** Send this to another thread, and `attach` it there. */
  readonly shared: SharedBarrier;
  private readonly words: Int32Array;

  private constructor(shared: SharedBarrier) {
    this.words = wordsOf(shared, 'Barrier');
    this.shared = shared;
  }

  static create(options: BarrierOptions): Barrier {
    const { parties } = checkOptions('Barrier.create', options, { parties: true });
    wholeNumber('parties', parties, 1, ARRIVED);
    return new Barrier({ kind: 'Barrier', buffer: createSharedBuffer(4), parties });
  }

  static attach(shared: SharedBarrier): Barrier {
    return new Barrier(shared);
  }

  get parties(): number {
    return this.shared.parties;
  }

  /** Waits for the other threads. A thread that times out no longer counts as arrived. */
  wait(timeoutMs = NEVER): BarrierResult {
    const deadline = deadlineAfter(timeoutMs);
    const generation = this.arrive();
    return generation === undefined ? 'leader' : this.follow(generation, deadline);
  }

  /** Waits without blocking the thread. Each call is one party, and no longer counts once it is aborted. */
  waitAsync(options?: WaitOptions): Promise<'leader' | 'follower'> {
    const { words } = this;
    let generation: number | undefined;
    const attempt = (): 'leader' | 'follower' | Sleep => {
      generation ??= this.arrive();
      if (generation === undefined) return 'leader';
      const state = Atomics.load(words, 0);
      return (state & GENERATION) === generation ? new Sleep(0, state) : 'follower';
    };
    const giveUp = () => (this.leave(generation as number) ? undefined : 'follower');
    // A queue of its own: parties on one thread must not wait in turn.
    return new WaitQueue(words).wait({ attempt, giveUp }, options);
  }

  /** Returns the generation to wait out, or `undefined` to the leader. */
  private arrive(): number | undefined {
    const { words, parties } = this;
    for (;;) {
      const state = Atomics.load(words, 0);
      const last = (state & ARRIVED) === parties - 1;
      const next = last ? (state | ARRIVED) + 1 : state + 1;
      if (Atomics.compareExchange(words, 0, state, next) !== state) continue;
      if (!last) return state & GENERATION;
      Atomics.notify(words, 0);
      return undefined;
    }
  }

  /** Takes an arrival back. Returns false if all have come meanwhile. */
  private leave(generation: number): boolean {
    for (;;) {
      const state = Atomics.load(this.words, 0);
      if ((state & GENERATION) !== generation) return false;
      if (Atomics.compareExchange(this.words, 0, state, state - 1) === state) return true;
    }
  }

  private follow(generation: number, deadline: number): BarrierResult {
    const words = this.words;
    for (let round = 0; ; round++) {
      const state = Atomics.load(words, 0);
      if ((state & GENERATION) !== generation) return 'follower';
      if (round < SPIN_ROUNDS) pause(round);
      else if (!sleep(words, 0, state, deadline)) return this.leave(generation) ? 'timed-out' : 'follower';
    }
  }
}
