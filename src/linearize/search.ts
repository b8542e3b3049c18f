// Wing and Gong's search: extend an order by an operation that no other must precede, and back up
// when none fits. The frontier is the first operation, by its end, that is not yet in the order;
// the candidates are those that start before it ends.
//
// These prunings keep the verdict and the furthest frontier as they are:
//   - A legal read is taken at once, with no alternative: a valid order stays valid with it moved up.
//   - Of pending twins, only the earliest that is left is tried.
//   - A pending operation is not tried if it leads back to a state from which nothing else was done.
//   - After a pending operation, nothing is tried that gives the same state without it.
//   - Nor is an operation that returned, if the pending one can as well follow it.

import type { Budget, Shortage } from './budget.js';
import { DeadEnds } from './dead-ends.js';
import { Furthest } from './furthest.js';
import { type Model, REFUSED } from './models/model.js';
import type { Operation } from './operation.js';
import type { Timeline } from './timeline.js';
import { identityOf } from './values.js';

export type Progress = 'found' | 'exhausted' | 'paused' | Shortage;

/** Whether an order can still reach the goal, after the operation `placed` has led to this state. */
export type Guide = (state: unknown, placed: number, frontier: number, taken: readonly boolean[]) => boolean;

interface SearchOptions {
  /** A pending operation may take effect many times. That can refute a history, never confirm one. */
  reuse?: boolean;
  /** How many operations, by their end, the order must have. Without it, all that returned. */
  goal?: number;
  /** With one, an order may pass the furthest frontier. */
  guide?: Guide;
}

// A cursor says what to try next at one depth. It is one of these, a place in the ring, or
// `returned + 1 + n` for the n-th group of twins.
const READS = -1;
const FRONTIER = -2;
const DONE = -3;

const STEPS_PER_BUDGET_CHECK = 32;

/** A search over one key's operations, which can be paused. Its own loop allocates only to grow a table. */
export class Search {
  readonly furthest = new Furthest();
  private readonly operations: readonly Operation[];
  private readonly returned: number;
  /** A ring, by start, of the operations that returned and are not in the order. Its head is `returned`. */
  private readonly after: number[];
  private readonly before: number[];
  private readonly taken: boolean[];
  private readonly twinsUsed: number[];
  private readonly bits: number[];
  private frontier = 0;
  private depth = 0;
  private pendingTaken = 0;
  // One entry for each depth.
  private readonly path: number[] = [];
  private readonly cursors: number[] = [READS];
  /** True during a first pass, which takes only operations that make the frontier legal. */
  private readonly choosy: boolean[] = [];
  private readonly states: unknown[];
  private deadEnds: DeadEnds | undefined;
  private coarseFingerprint: ((state: unknown) => unknown) | undefined;
  private readonly reuse: boolean;
  private readonly goal: number;
  private readonly guide: Guide | undefined;

  constructor(
    private readonly model: Model,
    readonly timeline: Timeline,
    initial: unknown,
    options?: SearchOptions,
  ) {
    const { operations, returned, byStart } = timeline;
    this.reuse = options?.reuse === true;
    this.goal = options?.goal ?? returned;
    this.guide = options?.guide;
    this.operations = operations;
    this.returned = returned;
    this.states = [initial];
    this.taken = byStart.map(() => false);
    this.twinsUsed = timeline.twins.map(() => 0);
    this.bits = new Array(timeline.returnedWords + timeline.pendingWords).fill(0);
    this.after = new Array(returned + 1).fill(returned);
    this.before = new Array(returned + 1).fill(returned);
    let last = returned;
    for (const index of byStart) {
      this.after[last] = index;
      this.before[index] = last;
      last = index;
    }
  }

  get bytes(): number {
    return this.deadEnds?.bytes ?? 0;
  }

  /** The order so far: a whole linearization, once `run` has found one. */
  get order(): Operation[] {
    return this.path.slice(0, this.depth).map((index) => this.operations[index]);
  }

  get length(): number {
    return this.depth;
  }

  /** The furthest frontier of any order so far. */
  get reach(): number {
    return Math.max(this.frontier, this.furthest.frontier);
  }

  /** Whether the order so far goes further than any that has failed. */
  get isAtFurthest(): boolean {
    return this.frontier > this.furthest.frontier;
  }

  /** Tries at most `steps` candidates, and stops if the memo outgrows `bytes`. */
  run(steps: number, budget: Budget, bytes: number): Progress {
    for (let step = 1; this.frontier < this.goal; step++) {
      if (step % STEPS_PER_BUDGET_CHECK === 0) {
        const shortage = this.bytes > bytes ? 'memory' : budget.shortage();
        if (shortage) return shortage;
      }
      if (step > steps) return 'paused';
      const cursor = this.cursors[this.depth];
      if (cursor === READS) this.tryReads();
      else if (cursor === FRONTIER) this.tryFrontier();
      else if (cursor === DONE) {
        if (!this.backUp()) return 'exhausted';
      } else if (cursor <= this.returned) this.tryReturned(cursor);
      else this.tryPending(cursor - this.returned - 1);
    }
    return 'found';
  }

  private tryReads(): void {
    const { operations, after, returned, depth } = this;
    const { readOnly } = this.timeline;
    const horizon = operations[this.frontier].end;
    const state = this.states[depth];
    for (let at = after[returned]; at !== returned && operations[at].start <= horizon; at = after[at]) {
      if (readOnly[at] && !this.mustWait(at) && this.model.step(state, operations[at]) !== REFUSED) {
        this.cursors[depth] = DONE;
        this.advance(at, state);
        return;
      }
    }
    this.cursors[depth] = FRONTIER;
  }

  /** The frontier goes first, so that other operations are placed early only where that is needed. */
  private tryFrontier(): void {
    const { frontier, depth } = this;
    const state = this.timeline.readOnly[frontier]
      ? REFUSED
      : this.model.step(this.states[depth], this.operations[frontier]);
    this.choosy[depth] = state === REFUSED;
    this.cursors[depth] = this.after[this.returned];
    if (state !== REFUSED && !this.wastesPending(frontier, state)) this.advance(frontier, state);
  }

  private tryReturned(candidate: number): void {
    const { operations, returned, frontier, depth, model } = this;
    if (candidate === returned || operations[candidate].start > operations[frontier].end) {
      this.cursors[depth] = this.choosy[depth] ? this.after[returned] : returned + 1;
      this.choosy[depth] = false;
      return;
    }
    this.cursors[depth] = this.after[candidate];
    if (candidate === frontier || this.timeline.readOnly[candidate] || this.mustWait(candidate)) return;
    const state = model.step(this.states[depth], operations[candidate]);
    if (state === REFUSED || (this.choosy[depth] && model.step(state, operations[frontier]) === REFUSED))
      return;
    if (!this.wastesPending(candidate, state)) this.advance(candidate, state);
  }

  private tryPending(group: number): void {
    const { operations, depth } = this;
    const { twins } = this.timeline;
    const horizon = operations[this.frontier].end;
    if (group === twins.length || operations[twins[group][0]].start > horizon) {
      this.cursors[depth] = DONE;
      return;
    }
    this.cursors[depth]++;
    if (this.twinsUsed[group] === twins[group].length) return;
    const candidate = twins[group][this.twinsUsed[group]];
    if (operations[candidate].start > horizon) return;
    const state = this.model.step(this.states[depth], operations[candidate]);
    if (state === REFUSED || this.leadsBack(state) || this.wastesPending(candidate, state)) return;
    this.advance(candidate, state);
  }

  /** The steps of one call end together, so they are neighbours, and the frontier never waits. */
  private mustWait(index: number): boolean {
    const { follows } = this.operations[index];
    return follows !== undefined && !this.taken[index - 1] && follows === this.operations[index - 1];
  }

  /** Whether only pending operations lie between an equal state and here. */
  private leadsBack(state: unknown): boolean {
    const fingerprint = this.fingerprint(state);
    for (let depth = this.depth; ; depth--) {
      if (this.fingerprint(this.states[depth]) === fingerprint) return true;
      if (depth === 0 || this.path[depth - 1] < this.returned) return false;
    }
  }

  /** Whether the last operation is a pending one, which `candidate` does not need before it. */
  private wastesPending(candidate: number, state: unknown): boolean {
    const { depth } = this;
    if (depth === 0 || this.path[depth - 1] < this.returned) return false;
    const without = this.model.step(this.states[depth - 1], this.operations[candidate]);
    if (without === REFUSED) return false;
    const fingerprint = this.fingerprint(state);
    if (this.fingerprint(without) === fingerprint) return true;
    if (candidate >= this.returned) return false;
    const swapped = this.model.step(without, this.operations[this.path[depth - 1]]);
    return swapped !== REFUSED && this.fingerprint(swapped) === fingerprint;
  }

  private advance(index: number, state: unknown): void {
    this.place(index);
    const promising = !this.guide || this.guide(state, index, this.frontier, this.taken);
    // No dead end lies beyond the furthest frontier, so a search that goes well takes no fingerprints.
    if (
      promising &&
      (this.isAtFurthest || !this.deadEnds?.has(this.frontier, this.fingerprint(state), this.bits))
    ) {
      this.path[this.depth++] = index;
      this.states[this.depth] = state;
      this.cursors[this.depth] = READS;
    } else this.unplace(index);
  }

  /** Returns false at the root. */
  private backUp(): boolean {
    const { frontier, depth, furthest, timeline } = this;
    const state = this.states[depth];
    const fingerprint = this.fingerprint(state);
    furthest.note(frontier, this.path, depth, depth - this.pendingTaken);
    if (frontier === furthest.frontier) furthest.noteState(fingerprint, state);
    if (depth === 0) return false;
    this.deadEnds ??= new DeadEnds(timeline.returnedWords, timeline.pendingWords);
    this.deadEnds.add(frontier, fingerprint, this.bits);
    this.unplace(this.path[--this.depth]);
    return true;
  }

  private place(index: number): void {
    if (index >= this.returned) {
      this.countPending(index, 1);
      return;
    }
    const { after, before, taken } = this;
    after[before[index]] = after[index];
    before[after[index]] = before[index];
    taken[index] = true;
    this.flip(index);
    while (this.frontier < this.returned && taken[this.frontier]) this.flip(this.frontier++);
  }

  private unplace(index: number): void {
    if (index >= this.returned) {
      this.countPending(index, -1);
      return;
    }
    while (this.frontier > index) this.flip(--this.frontier);
    this.flip(index);
    this.taken[index] = false;
    this.after[this.before[index]] = index;
    this.before[this.after[index]] = index;
  }

  private countPending(index: number, change: 1 | -1): void {
    this.pendingTaken += change;
    if (this.reuse) return;
    this.twinsUsed[this.timeline.groupOf[index - this.returned]] += change;
    this.flip(index);
  }

  private flip(index: number): void {
    const bit = this.timeline.bit[index];
    this.bits[bit >>> 5] ^= 1 << (bit & 31);
  }

  fingerprint(state: unknown): unknown {
    const { model } = this;
    if (!model.fingerprintFor) return model.fingerprint ? model.fingerprint(state) : identityOf(state);
    this.coarseFingerprint ??= model.fingerprintFor(this.operations);
    return this.coarseFingerprint(state);
  }
}
