// The scheduler's shared memory. Only the thread with the turn touches it, so plain accesses are enough.
import type { Switch } from '../../kinds/finding.js';
import { MOST_THREADS } from '../../kinds/program.js';

/** The single words, in `words`. Sets of threads and of calls are bit masks. */
export enum Word {
  /** Threads that can take a step. */
  Ready,
  /** Threads in `Atomics.wait`. */
  Asleep,
  /** Those of them whose timeout is short enough to run out at any moment. */
  Dozing,
  /** Fruitless steps since a call last returned. */
  Stalled,
  /** Times that a spinning thread gave way since then. */
  Yields,
  Planned,
  Taken,
  Points,
  /** 1 while choices are made by priority rather than by plan. */
  ByPriority,
  LowestPriority,
  /** Steps so far at which a switch could matter. */
  Contended,
  SwitchPoints,
  LongestSpin,
  Tickets,
  /** Orders the steps of a trace. */
  Traced,
  Count,
}

export const MOST_SWITCHES = 4096;
export const MOST_POINTS = 8192;
export const MOST_CHANGES = 6;
export const CELLS = 1 << 13;
const UNDO_ENTRIES = 1 << 15;
const UNDO_BYTES = 1 << 20;
const BYTES = 2 * 2 ** 20;

/** The words of one point in `points`: a step at which the search could choose otherwise. */
export enum Point {
  /** (step << 3) | thread */
  Place,
  /** Threads that could go on instead at no cost, and shifted by 8, those at the cost of a preemption. */
  Choices,
  /** (cell << 1) | 1 for a write, or -1 where a switch always matters. */
  Touch,
  /** The other threads' calls that had not returned. */
  Rivals,
  Size,
}

/** What each sleeping thread waits for, in `sleepers`. */
export enum Sleeper {
  Memory,
  Address,
  Ticket,
  Deadline,
  /** 1 once it was notified. */
  Woken,
  /** The word that it saw as it fell asleep. */
  Seen,
  Size,
}

export class ScheduleState {
  readonly words: Int32Array;
  /** Virtual time in milliseconds, in element 0. */
  readonly clock: Float64Array;
  readonly sleepers: Float64Array;
  readonly priorities: Int32Array;
  /** The contended steps at which the running thread drops to the lowest priority. */
  readonly changes: Int32Array;
  readonly points: Int32Array;
  /** For each cell of memory, the racing calls that have read it, then those that have written it. */
  readonly touches: Int32Array;
  readonly undoEntries: Int32Array;
  readonly undoBytes: Uint8Array;
  /** Switches to make, and those that were made: a place and the next thread for each. */
  private readonly plan: Int32Array;
  private readonly made: Int32Array;

  static allocate(): SharedArrayBuffer {
    return new SharedArrayBuffer(BYTES);
  }

  constructor(memory: SharedArrayBuffer) {
    let used = 0;
    const claim = (bytes: number): number => {
      used += Math.ceil(bytes / 8) * 8;
      return used - Math.ceil(bytes / 8) * 8;
    };
    const integers = (count: number) => new Int32Array(memory, claim(4 * count), count);
    const floats = (count: number) => new Float64Array(memory, claim(8 * count), count);
    this.words = integers(Word.Count);
    this.clock = floats(1);
    this.priorities = integers(MOST_THREADS);
    this.changes = integers(MOST_CHANGES);
    this.sleepers = floats(MOST_THREADS * Sleeper.Size);
    this.plan = integers(2 * MOST_SWITCHES);
    this.made = integers(2 * MOST_SWITCHES);
    this.points = integers(MOST_POINTS * Point.Size);
    this.touches = integers(2 * CELLS);
    this.undoEntries = integers(3 * UNDO_ENTRIES);
    this.undoBytes = new Uint8Array(memory, claim(UNDO_BYTES), UNDO_BYTES);
  }

  /** Starts a run that makes these switches, and otherwise the scheduler's own choices. */
  reset(switches: readonly Switch[]): void {
    const { words, plan } = this;
    for (let word = 0; word < Word.Count; word++) words[word] = 0;
    this.clock[0] = 0;
    words[Word.Planned] = switches.length;
    for (let at = 0; at < switches.length; at++) {
      plan[2 * at] = placeOf(switches[at][0], switches[at][1]);
      plan[2 * at + 1] = switches[at][2];
    }
  }

  /** The first step after `step` at which the plan has a switch for `thread`. */
  nextPlanned(thread: number, step: number): number {
    let next = 2 ** 28;
    for (let at = 0; at < 2 * this.words[Word.Planned]; at += 2) {
      const place = this.plan[at];
      if ((place & 7) === thread && place >> 3 > step) next = Math.min(next, place >> 3);
    }
    return next;
  }

  /** The thread that the plan wants at a place that `nextPlanned` gave. */
  plannedAt(place: number): number {
    let at = 0;
    while (this.plan[at] !== place) at += 2;
    return this.plan[at + 1];
  }

  /** Notes a switch. Returns false if the schedule has no room for it. */
  take(place: number, next: number): boolean {
    if (this.words[Word.Taken] === MOST_SWITCHES) return false;
    const at = 2 * this.words[Word.Taken]++;
    this.made[at] = place;
    this.made[at + 1] = next;
    return true;
  }

  /** The switches of the last run: as a plan, they repeat it. */
  get taken(): Switch[] {
    return Array.from({ length: this.words[Word.Taken] }, (_, at) =>
      switchAt(this.made[2 * at], this.made[2 * at + 1]),
    );
  }
}

export function placeOf(thread: number, step: number): number {
  return (step << 3) | thread;
}

export function switchAt(place: number, next: number): Switch {
  return [place & 7, place >> 3, next];
}
