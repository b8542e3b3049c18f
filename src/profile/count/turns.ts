// Lets one thread run at a time, in a fixed cycle, by a clock that only those threads move. Whatever
// they do then repeats, on any number of cores and under any load.
//
//   words:  [ header ][ a gate for each thread ][ its state ][ its successor ][ waiter ][ waiter ] ...
//   times:  [ the clock ][ each thread's deadline ]
//   waiter: [ ticket ][ thread ][ memory ][ address ]      oldest first
//
// Plain accesses are enough: only the holder of the turn makes them, or the main thread while nobody
// holds it, and the turn passes through an atomic gate.
import type { Random } from '../../base/random.js';
import { atomics } from '../../instrument/natives.js';
import { LIMITS } from '../../scenario/limits.js';

const COUNTING = 0;
const SEQUENCE = 1;
const WAITERS = 2;
const TICKETS = 3;
const UNSEEN = 4;

// A benchmark may add a thread of its own to those that were asked for.
const MOST_THREADS = 2 * LIMITS.threads;
const GATES = 8;
const STATES = GATES + MOST_THREADS;
const SUCCESSORS = STATES + MOST_THREADS;
const FIRST_WAITER = SUCCESSORS + MOST_THREADS;
const WAITER_WORDS = 4;
const MOST_WAITERS = 1 << 16;

const IDLE = 0;
const READY = 1;
const ASLEEP = 2;

export interface TurnMemory {
  words: Int32Array;
  times: Float64Array;
}

export function createTurnMemory(): TurnMemory {
  return {
    words: new Int32Array(new SharedArrayBuffer(4 * (FIRST_WAITER + WAITER_WORDS * MOST_WAITERS))),
    times: new Float64Array(new SharedArrayBuffer(8 * (1 + MOST_THREADS))),
  };
}

export class Turns {
  /** Whether this thread has the turn. */
  held = false;
  private readonly words: Int32Array;
  private readonly times: Float64Array;

  /** The main thread and the set-up thread take no turns, and have no number. */
  constructor(
    memory: TurnMemory,
    private readonly thread = -1,
  ) {
    ({ words: this.words, times: this.times } = memory);
  }

  /** Whether a round that starts now is counted. */
  get counting(): boolean {
    return this.words[COUNTING] === 1;
  }

  set counting(counting: boolean) {
    this.words[COUNTING] = Number(counting);
  }

  /** A set of bits to which any thread may add at any time. */
  get unseen(): number {
    return atomics.load(this.words, UNSEEN);
  }

  addUnseen(bit: number): void {
    atomics.or(this.words, UNSEEN, bit);
  }

  /** In milliseconds. */
  get now(): number {
    return this.times[0];
  }

  advance(milliseconds: number): void {
    this.times[0] += milliseconds;
  }

  get sequence(): number {
    return this.words[SEQUENCE];
  }

  /** Numbers the accesses of all threads in their order. */
  nextInSequence(): number {
    return this.words[SEQUENCE]++;
  }

  /** On the main thread: chooses the cycle. */
  arrange(threads: number, random: Random): void {
    const cycle: number[] = [];
    for (let thread = 0; thread < threads; thread++) cycle.splice(random.below(thread + 1), 0, thread);
    for (const [at, thread] of cycle.entries()) this.words[SUCCESSORS + thread] = cycle[(at + 1) % threads];
  }

  /** On the main thread, while all are idle: lets these threads run until each has left. */
  release(threads: readonly number[]): void {
    for (const thread of threads) this.words[STATES + thread] = READY;
    this.open(Math.min(...threads));
  }

  /** Waits for this thread's turn. */
  enter(): void {
    const gate = GATES + this.thread;
    while (atomics.exchange(this.words, gate, 0) === 0) atomics.wait(this.words, gate, 0);
    this.words[STATES + this.thread] = READY;
    this.held = true;
  }

  /** Lets every other thread that can run have a turn. */
  pass(): void {
    this.handOver(READY);
    this.enter();
  }

  /** Takes no turn until the clock shows `deadline`, or one of this thread's waiters is woken. */
  sleep(deadline: number): void {
    this.times[1 + this.thread] = deadline;
    this.handOver(ASLEEP);
    this.enter();
  }

  leave(): void {
    this.handOver(IDLE);
  }

  /** Joins the waiters of an address. Returns a ticket. */
  addWaiter(memory: number, address: number): number {
    const { words } = this;
    if (words[WAITERS] === MOST_WAITERS) throw new RangeError(`over ${MOST_WAITERS} waits are under way`);
    const at = FIRST_WAITER + WAITER_WORDS * words[WAITERS]++;
    words[at] = ++words[TICKETS];
    words[at + 1] = this.thread;
    words[at + 2] = memory;
    words[at + 3] = address;
    return words[at];
  }

  isWaiting(ticket: number): boolean {
    for (let at = FIRST_WAITER; at < this.endOfWaiters; at += WAITER_WORDS)
      if (this.words[at] === ticket) return true;
    return false;
  }

  removeWaiter(ticket: number): void {
    this.removeWaiters(1, (at) => this.words[at] === ticket);
  }

  /** Wakes the `most` oldest waiters of an address. Returns how many there were. */
  wake(memory: number, address: number, most: number): number {
    const { words } = this;
    return this.removeWaiters(most, (at) => {
      if (words[at + 2] !== memory || words[at + 3] !== (address | 0)) return false;
      if (words[STATES + words[at + 1]] === ASLEEP) words[STATES + words[at + 1]] = READY;
      return true;
    });
  }

  private get endOfWaiters(): number {
    return FIRST_WAITER + WAITER_WORDS * this.words[WAITERS];
  }

  private removeWaiters(most: number, chosen: (at: number) => boolean): number {
    const { words, endOfWaiters } = this;
    let removed = 0;
    for (let at = FIRST_WAITER; at < endOfWaiters; at += WAITER_WORDS) {
      if (removed < most && chosen(at)) removed++;
      else
        for (let word = at; word < at + WAITER_WORDS; word++)
          words[word - removed * WAITER_WORDS] = words[word];
    }
    words[WAITERS] -= removed;
    return removed;
  }

  // Where all sleep for ever, nobody gets the turn, and the hang detector names their operations.
  private handOver(state: number): void {
    const { words, times, thread } = this;
    words[STATES + thread] = state;
    this.held = false;
    let earliest = -1;
    let next = thread;
    do {
      next = words[SUCCESSORS + next];
      const deadline = words[STATES + next] === ASLEEP ? times[1 + next] : Infinity;
      if (words[STATES + next] === READY || deadline <= times[0]) {
        this.open(next);
        return;
      }
      if (deadline < (earliest < 0 ? Infinity : times[1 + earliest])) earliest = next;
    } while (next !== thread);
    if (earliest < 0) return;
    times[0] = times[1 + earliest];
    this.open(earliest);
  }

  private open(thread: number): void {
    atomics.store(this.words, GATES + thread, 1);
    if (thread !== this.thread) atomics.notify(this.words, GATES + thread);
  }
}

/** What a call of a subject adds to the clock. So a round's length says how many calls it makes. */
export const CALL_MS = 0.001;

/** Requests that run no code of a structure, or only the probe's, and so need no turn. */
export const WITHOUT_TURN = ['load', 'collectGarbage', 'takeReport', 'readScripts'];
