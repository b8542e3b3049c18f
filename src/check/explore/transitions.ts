// What each step of a run touches, so that `reduction.ts` can tell which orders of them differ.
import { MOST_THREADS } from '../../kinds/program.js';
import { MOST_TRANSITIONS, type ScheduleState, Transition, Word } from './state.js';

export enum Flag {
  Writes = 1,
  /** A call begins in it, or returns. Their order across threads decides what precedes what. */
  Begins = 2,
  Returns = 4,
  /** It depends on every other transition, as one that reads the clock does. */
  Global = 8,
}

/** Whether the order of two transitions of different threads can matter. Each is given by an array and an offset. */
export function dependent(a: ArrayLike<number>, i: number, b: ArrayLike<number>, j: number): boolean {
  const [first, second] = [a[i + Transition.Flags], b[j + Transition.Flags]];
  if ((first | second) & Flag.Global) return true;
  if (((first >> 1) & second & Flag.Begins) | ((second >> 1) & first & Flag.Begins)) return true;
  return (
    ((first | second) & Flag.Writes) !== 0 &&
    a[i + Transition.Memory] === b[j + Transition.Memory] &&
    a[i + Transition.From] < b[j + Transition.To] &&
    b[j + Transition.From] < a[i + Transition.To]
  );
}

/** Records the transitions of a run, if its plan asks for that. */
export class Transitions {
  private readonly words: Int32Array;
  private readonly entries: Int32Array;

  constructor(private readonly state: ScheduleState) {
    this.words = state.words;
    this.entries = state.transitions;
  }

  get recording(): boolean {
    return this.words[Word.Recording] === 1;
  }

  cut(): void {
    this.words[Word.Cut] = 1;
    this.words[Word.Recording] = 0;
  }

  /** `usual`, unless what that thread would do next has been covered by another run and another thread's has not. */
  uncovered(usual: number, options: number): number {
    const { words } = this;
    for (let thread = 0; words[Word.Covered] >> thread !== 0; thread++) {
      if (dependent(this.state.covered, thread * Transition.Size, this.entries, words[Word.OpenTransition])) {
        words[Word.Covered] &= ~(1 << thread);
      }
    }
    const open = options & ~words[Word.Covered];
    if (open !== 0) return open & (1 << usual) ? usual : 31 - Math.clz32(open & -open);
    words[Word.Redundant] = words[Word.Transitions] + 1;
    words[Word.Covered] = 0;
    return usual;
  }

  add(place: number, options: number, chosen: number): void {
    const { words, entries } = this;
    if (words[Word.Transitions] === MOST_TRANSITIONS) {
      this.cut();
      return;
    }
    const at = words[Word.Transitions]++ * Transition.Size;
    entries[at + Transition.From] = entries[at + Transition.To] = entries[at + Transition.Flags] = 0;
    entries[at + Transition.Place] = place;
    entries[at + Transition.Options] = options;
    entries[at + Transition.Chosen] = chosen;
    entries[at + Transition.Taken] = words[Word.Taken];
    // The choice of a value is part of the read's own transition.
    if (chosen < MOST_THREADS) words[Word.OpenTransition] = at;
  }

  touch(memory: number, address: number, bytes: number, writes: boolean): void {
    if (!this.recording) return;
    const { entries } = this;
    const at = this.words[Word.OpenTransition];
    // A thread that seems to spin is offered no switch between two accesses.
    if (entries[at + Transition.To] !== 0) this.cut();
    entries[at + Transition.Memory] = memory;
    entries[at + Transition.From] = address;
    entries[at + Transition.To] = address + bytes;
    if (writes) this.mark(Flag.Writes);
  }

  mark(flag: Flag): void {
    if (this.recording) this.entries[this.words[Word.OpenTransition] + Transition.Flags] |= flag;
  }

  onlyRead(): void {
    if (this.recording) this.entries[this.words[Word.OpenTransition] + Transition.Flags] &= ~Flag.Writes;
  }
}
