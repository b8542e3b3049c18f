// The scheduler's shared memory. Only the thread with the turn touches it, so plain accesses are enough.
import type { Switch } from '../../kinds/finding.js';
import { MOST_RACING_CALLS, MOST_THREADS } from '../../kinds/program.js';

/** The single words, in `words`. Sets of threads and of calls are bit masks. */
export enum Word {
  /** Threads that can take a step. */
  Ready,
  /** Threads in `Atomics.wait`, or whose event loop has nothing to do. */
  Asleep,
  /** The latter. */
  Awaiting,
  /** Those of them whose timeout is short enough to run out at any moment. */
  Dozing,
  /** Threads with racing calls still to return. */
  Unfinished,
  /** Entries of `waiters` that have been used. */
  Waiters,
  /** Fruitless steps since a call last returned. */
  Stalled,
  /** Times that a spinning thread gave way since then. */
  Yields,
  Planned,
  /** Planned switches that have not been reached. */
  PlannedLeft,
  Taken,
  Points,
  Strategy,
  /** For the random strategies: their generator, the thread to starve, and how often to switch and to read stale, in 256. */
  Random,
  Starved,
  SwitchChance,
  StaleChance,
  /** Under `Interfere`: the touch that the stopped thread waits for, or 0, and the writes of it still to come. */
  Watched,
  WritesLeft,
  /** Entries of `transitions`, if they are recorded, and the one that is under way. */
  Recording,
  Transitions,
  OpenTransition,
  /** Threads whose next transition has been covered, and 1 + the entry at which only those could go on. */
  Covered,
  Redundant,
  /** 1 once something has happened that the transitions do not show, so that they cannot prove a search complete. */
  Cut,
  /** Entries of `writes`, and words of `clockPool`. */
  Writes,
  ClockWords,
  /** 1 once the run has had a data race of a new sort. */
  NewRace,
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

/** How choices are made where the plan has none. */
export enum Strategy {
  Usual,
  ByPriority,
  /** One thread is overtaken at each of its writes. */
  Starve,
  /** One thread stops before an access, and goes on just after another has written that word, as in an ABA. */
  Interfere,
}

/** The words in `lasting`, which a new run does not clear. */
export enum Lasting {
  Run,
  /** 1 + the index of a reason in `BLIND_SPOTS`. */
  BlindSpot,
  /** 1 once a run has made more writes than the memory model can follow. */
  TooManyWrites,
  Count,
}

export const MOST_WAITERS = 256;
export const MOST_TRANSITIONS = 4096;
export const MOST_WRITES = 1 << 16;
export const MOST_SWITCHES = 4096;
export const MOST_POINTS = 8192;
export const MOST_CHANGES = 6;
export const CELLS = 1 << 13;
/** A step that no run reaches. */
const NEVER = 2 ** 27;
const UNDO_ENTRIES = 1 << 15;
const UNDO_BYTES = 1 << 20;
const BYTES = 8 * 2 ** 20;

/** The words of one point in `points`: a step at which the search could choose otherwise. */
export enum Point {
  /** (step << 4) | thread */
  Place,
  /** What else could be chosen at no cost, and at the cost of a preemption. */
  Free,
  Costly,
  /** See `conflicts.ts`. */
  Touch,
  /** The other threads' calls that had not returned. */
  Rivals,
  Size,
}

/** The words of one entry in `transitions`: a choice, and what the chosen thread then did until the next. */
export enum Transition {
  Memory,
  From,
  To,
  Flags,
  Place,
  /** A mask of threads, or of values for a read. */
  Options,
  Chosen,
  /** How many switches had been made before it. */
  Taken,
  Size,
}

/** Each sleeping thread, in `sleepers`. */
export enum Sleeper {
  Ticket,
  Deadline,
  Size,
}

/** Each `wait` and `waitAsync` that is under way, in `waiters`. */
export enum Waiter {
  /** 0 for a free entry. */
  State,
  Thread,
  Memory,
  Address,
  Ticket,
  /** The word that it saw as it began. */
  Seen,
  Size,
}

/** Each write of the race to one word, in `writes`. */
export enum Write {
  /** The write to that word before it, or -1. */
  Previous,
  Thread,
  /** 0xff in each byte that it wrote, and the word before it. */
  Mask,
  Old,
  /** The bytes that it moved at once. */
  Grain,
  Atomic,
  /** Where `clockPool` has what its thread had seen. */
  Clock,
  /** 1 if it, or an earlier write to the word, raced with another write. It may then not hide all before it. */
  Raced,
  /** Its racing call as a bit, what sort of access it was, and its place in a trace. */
  Call,
  Sort,
  Time,
  Size,
}

export class ScheduleState {
  readonly words: Int32Array;
  /** Virtual time in milliseconds, in element 0. */
  readonly clock: Float64Array;
  readonly lasting: Int32Array;
  readonly sleepers: Float64Array;
  readonly waiters: Int32Array;
  readonly transitions: Int32Array;
  /** For each covered thread, what its next transition does. */
  readonly covered: Int32Array;
  readonly writes: Int32Array;
  /** A hash table from a word of memory to its newest write. */
  readonly newest: Int32Array;
  readonly clockPool: Int32Array;
  /** See `rarity.ts`. */
  readonly seen: Int32Array;
  /** For each racing call, the step of its thread at which it began. */
  readonly starts: Int32Array;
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
    this.starts = integers(MOST_RACING_CALLS);
    this.priorities = integers(MOST_THREADS);
    this.changes = integers(MOST_CHANGES);
    this.sleepers = floats(MOST_THREADS * Sleeper.Size);
    this.lasting = integers(Lasting.Count);
    this.waiters = integers(MOST_WAITERS * Waiter.Size);
    this.transitions = integers(MOST_TRANSITIONS * Transition.Size);
    this.covered = integers(MOST_THREADS * Transition.Size);
    this.writes = integers(MOST_WRITES * Write.Size);
    this.newest = integers(2 * MOST_WRITES * 4);
    this.clockPool = integers(4 * MOST_WRITES);
    this.seen = integers(2 ** 16 / 32);
    this.plan = integers(2 * MOST_SWITCHES);
    this.made = integers(2 * MOST_SWITCHES);
    this.points = integers(MOST_POINTS * Point.Size);
    this.touches = integers(2 * CELLS + 1);
    this.undoEntries = integers(3 * UNDO_ENTRIES);
    this.undoBytes = new Uint8Array(memory, claim(UNDO_BYTES), UNDO_BYTES);
  }

  /** Starts a run that makes these switches, and otherwise the scheduler's own choices. */
  reset(switches: readonly Switch[]): void {
    const { words, plan } = this;
    for (let word = 0; word < Word.Count; word++) words[word] = 0;
    for (let call = 0; call < MOST_RACING_CALLS; call++) this.starts[call] = NEVER;
    this.clock[0] = 0;
    this.lasting[Lasting.Run]++;
    words[Word.Planned] = words[Word.PlannedLeft] = switches.length;
    for (let at = 0; at < switches.length; at++) {
      plan[2 * at] = placeOf(switches[at][0], switches[at][1]);
      plan[2 * at + 1] = switches[at][2];
    }
  }

  /** The first step after `step` at which the plan has a switch for `thread`. */
  nextPlanned(thread: number, step: number): number {
    let next = NEVER;
    for (let at = 0; at < 2 * this.words[Word.Planned]; at += 2) {
      const place = this.plan[at];
      if ((place & 15) === thread && place >> 4 > step) next = Math.min(next, place >> 4);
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
  return (step << 4) | thread;
}

export function switchAt(place: number, next: number): Switch {
  return [place & 15, place >> 4, next];
}
