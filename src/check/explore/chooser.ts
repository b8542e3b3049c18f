// Decides which thread takes the next step. The running thread decides, so only a real switch costs
// a pass of the turn.
//
// Left to itself, a thread runs until it ends, sleeps or spins, and the next in turn takes over. A
// schedule is the list of steps at which something else happens.
import { conflicts } from './conflicts.js';
import { MOST_CHANGES, MOST_POINTS, Point, placeOf, type ScheduleState, Word } from './state.js';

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
    private readonly thread: number,
  ) {
    this.words = state.words;
  }

  /** At the start of a race. */
  reset(): void {
    this.step = 0;
    this.nextPlanned = this.state.nextPlanned(this.thread, 0);
  }

  /**
   * Takes one step. `usual` goes on unless the schedule picks one of `free` or `costly`, the masks of
   * threads that could go on without and with a preemption. `touch` and `rivals` tell whether that matters.
   */
  choose(usual: number, free: number, costly: number, touch: number, rivals: number): number {
    const { state, words, thread } = this;
    const place = placeOf(thread, ++this.step);
    const others = (free | costly) & ~(1 << usual);
    let next = usual;
    if (this.step === this.nextPlanned) {
      this.nextPlanned = state.nextPlanned(thread, this.step);
      const planned = state.plannedAt(place);
      if (others & (1 << planned)) next = planned;
      // The search branches only after the last switch of a plan: earlier points are its parent's.
      words[Word.Points] = 0;
    } else if (others === 0) {
      return usual;
    } else if (words[Word.ByPriority] === 1) {
      if (conflicts(state.touches, touch, rivals)) next = this.byPriority(others | (1 << usual));
    } else if (words[Word.Points] < MOST_POINTS) {
      const at = words[Word.Points]++ * Point.Size;
      state.points[at + Point.Place] = place;
      state.points[at + Point.Choices] = (free & others) | ((others & ~free) << 8);
      state.points[at + Point.Touch] = touch;
      state.points[at + Point.Rivals] = rivals;
    }
    return next === usual || state.take(place, next) ? next : usual;
  }

  /** Gives this thread the lowest priority. */
  demote(): void {
    this.state.priorities[this.thread] = --this.words[Word.LowestPriority];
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
