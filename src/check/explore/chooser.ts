// Decides which thread takes the next step, and which value a racing read returns. The running thread decides, so only a real switch costs
// a pass of the turn.
//
// Left to itself, a thread runs until it ends, sleeps or spins, and the next in turn takes over. A
// schedule is the list of steps at which something else happens.

import { MOST_THREADS } from '../../kinds/program.js';
import { ALWAYS, conflicts } from './conflicts.js';
import { MOST_CHANGES, MOST_POINTS, Point, placeOf, type ScheduleState, Strategy, Word } from './state.js';
import type { Transitions } from './transitions.js';

/** The first thread of `threads`, a mask, that comes after `thread` in a circle. */
export function nextAfter(thread: number, threads: number): number {
  const later = threads & (-2 << thread) || threads;
  return 31 - Math.clz32(later & -later);
}

export class Chooser {
  private step = 0;
  private nextPlanned = 0;
  private readonly words: Int32Array;

  constructor(
    private readonly state: ScheduleState,
    private readonly transitions: Transitions,
    private readonly thread: number,
  ) {
    this.words = state.words;
  }

  /** At the start of a race. */
  reset(): void {
    this.step = 0;
    this.nextPlanned = this.state.nextPlanned(this.thread, 0);
  }

  /** Notes that the racing call `bit` begins. */
  startCall(bit: number): void {
    this.state.starts[31 - Math.clz32(bit)] = this.step;
  }

  /**
   * Takes one step. `usual` goes on unless the schedule picks one of `free` or `costly`, the masks of
   * threads that could go on without and with a preemption. `touch` and `rivals` tell whether that matters.
   */
  choose(usual: number, free: number, costly: number, touch: number, rivals: number): number {
    const { state, words, thread, transitions } = this;
    const place = placeOf(thread, ++this.step);
    const options = free | costly | (1 << usual);
    const others = options & ~(1 << usual);
    const recorded = transitions.recording && (touch >= ALWAYS || conflicts(state.touches, touch, rivals));
    let next = usual;
    if (this.step === this.nextPlanned) {
      this.nextPlanned = state.nextPlanned(thread, this.step);
      const planned = state.plannedAt(place);
      if (others & (1 << planned)) next = planned;
      words[Word.PlannedLeft]--;
      // The search branches only after the last switch of a plan: earlier points are its parent's.
      words[Word.Points] = 0;
    } else if (words[Word.Covered] !== 0) {
      if (recorded && words[Word.PlannedLeft] === 0 && usual < MOST_THREADS)
        next = transitions.uncovered(usual, options);
    } else if (others !== 0 && words[Word.Strategy] !== Strategy.Usual) {
      if (conflicts(state.touches, touch, rivals)) next = this.atRandom(usual, options, touch);
    } else if (others !== 0 && words[Word.Points] < MOST_POINTS) {
      const at = words[Word.Points]++ * Point.Size;
      state.points[at + Point.Place] = place;
      state.points[at + Point.Free] = free & others;
      state.points[at + Point.Costly] = others & ~free;
      state.points[at + Point.Touch] = touch;
      state.points[at + Point.Rivals] = rivals;
    }
    if (recorded) transitions.add(place, options, next);
    return next === usual || state.take(place, next) ? next : usual;
  }

  /** Takes one step, which picks one of the `count` values that a read may return. */
  chooseValue(usual: number, count: number): number {
    const options = ((1 << count) - 1) << MOST_THREADS;
    return this.choose(MOST_THREADS + usual, 0, options, ALWAYS, 0) - MOST_THREADS;
  }

  /** Gives this thread the lowest priority. */
  demote(): void {
    this.state.priorities[this.thread] = --this.words[Word.LowestPriority];
  }

  /** Ends a strategy that may never let some thread run. Priorities are fair, since a thread that waits is demoted. */
  beFair(): void {
    if (this.words[Word.Strategy] !== Strategy.ByPriority) this.words[Word.Strategy] = Strategy.Usual;
  }

  /** A number below 256, from the generator that the threads share. */
  private roll(): number {
    this.words[Word.Random] = Math.imul(this.words[Word.Random], 1664525) + 1013904223;
    return this.words[Word.Random] >>> 24;
  }

  private atRandom(usual: number, options: number, touch: number): number {
    const { words, thread } = this;
    if (usual >= MOST_THREADS) {
      const count = 32 - Math.clz32(options >> MOST_THREADS);
      return this.roll() < words[Word.StaleChance] ? MOST_THREADS + (this.roll() % count) : usual;
    }
    if (words[Word.Strategy] === Strategy.ByPriority) return this.byPriority(options);
    if (words[Word.Strategy] === Strategy.Interfere) return this.interfere(usual, options, touch);
    // Another thread makes a whole call just before each write of the starved one.
    const starved = words[Word.Starved];
    const others = options & ~(1 << starved);
    if (thread !== starved) return touch === ALWAYS && options !== others ? starved : usual;
    const overtaken = touch >= 0 && touch & 1 && others !== 0 && this.roll() < words[Word.SwitchChance];
    return overtaken ? nextAfter(this.roll() % MOST_THREADS, others) : usual;
  }

  private interfere(usual: number, options: number, touch: number): number {
    const { words, thread } = this;
    const stopped = words[Word.Starved];
    const others = options & ~(1 << stopped);
    if (words[Word.Watched] !== 0 && words[Word.WritesLeft] > 0) {
      if (thread !== stopped && touch === words[Word.Watched]) words[Word.WritesLeft]--;
      return usual === stopped && others !== 0 ? nextAfter(thread, others) : usual;
    }
    if (
      words[Word.Watched] === 0 &&
      thread === stopped &&
      touch >= 0 &&
      others !== 0 &&
      ++words[Word.Contended] === this.state.changes[0]
    ) {
      words[Word.Watched] = touch | 1;
      return nextAfter(thread, others);
    }
    return options === others ? usual : stopped;
  }

  private byPriority(threads: number): number {
    const { changes, priorities } = this.state;
    const contended = ++this.words[Word.Contended];
    for (let at = 0; at < MOST_CHANGES; at++) if (changes[at] === contended) this.demote();
    let best = -1;
    for (let thread = 0; threads >> thread !== 0; thread++) {
      if (threads & (1 << thread) && (best < 0 || priorities[thread] > priorities[best])) best = thread;
    }
    return best;
  }
}
