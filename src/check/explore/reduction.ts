// Plans every schedule of a program, up to the order of transitions that do not depend on each other.
// This is dynamic partial-order reduction with source sets and sleep sets, after Abdulla, Aronis, Jonsson
// and Sagonas, "Optimal dynamic partial order reduction" (2014). A sleep set is called `covered` here,
// since threads also sleep in `Atomics.wait`.
import { MOST_THREADS } from '../../kinds/program.js';
import { RACY_CALLS } from './conflicts.js';
import { type ScheduleState, switchAt, Transition, Word } from './state.js';
import { dependent } from './transitions.js';

/** The words of a transition. A plain array, since the methods of typed arrays are intercepted here, and slow. */
type Entry = number[];

/** One choice of the last run: of a thread, or of the value that a read returns. */
interface Node {
  /** Its words in `transitions`. */
  entry: Entry;
  /** The options that must be tried here, and those that have been. */
  wanted: number;
  tried: number;
  /** Transitions that need not come next, since runs with them here have been covered. */
  covered: Entry[];
  /** The transition, with the flags that it has had under any value that it read. */
  label: Entry;
  /** For each thread, 1 + the index of its last transition that happens before this one. */
  clock: number[];
}

const chosenIn = (entry: Entry): number => entry[Transition.Chosen];
const isThread = ({ entry }: Node): boolean => chosenIn(entry) < MOST_THREADS;
const maskOf = (entries: Entry[]): number =>
  entries.reduce((mask, entry) => mask | (1 << chosenIn(entry)), 0);
const lowest = (mask: number): number => 31 - Math.clz32(mask & -mask);

export class Reduction {
  /** Whether every schedule has been covered. */
  exhausted = false;
  private nodes: Node[] = [];
  private racyCalls: number;

  constructor(
    private readonly state: ScheduleState,
    private readonly threads: number,
  ) {
    this.racyCalls = state.touches[RACY_CALLS];
  }

  /** From the first run: whether the transitions that depend on another thread's have at most so many orders. */
  fits(most: number): boolean {
    if (this.state.words[Word.Cut] === 1) return false;
    const entries = this.entries().filter((entry) => chosenIn(entry) < MOST_THREADS);
    const counts = new Array<number>(this.threads).fill(0);
    let [orders, total] = [1, 0];
    for (const entry of entries) {
      if (!entries.some((other) => chosenIn(other) !== chosenIn(entry) && dependent(entry, 0, other, 0)))
        continue;
      orders *= ++total / ++counts[chosenIn(entry)];
      if (orders > most) return false;
    }
    return true;
  }

  /** Learns from the last run, and plans the next. Returns false if there is none, or the search cannot be complete. */
  next(): boolean {
    const { state } = this;
    if (state.words[Word.Cut] === 1) return false;
    if (state.touches[RACY_CALLS] !== this.racyCalls) {
      // More returns have become transitions of their own, so the search starts again.
      this.racyCalls = state.touches[RACY_CALLS];
      this.nodes = [];
      state.reset([]);
    } else {
      this.learn();
      this.exhausted = !this.backtrack();
    }
    state.words[Word.Recording] = 1;
    return !this.exhausted;
  }

  private entries(from = 0): Entry[] {
    const { words, transitions } = this.state;
    const end = words[Word.Redundant] === 0 ? words[Word.Transitions] : words[Word.Redundant] - 1;
    const entries: Entry[] = [];
    for (let at = from * Transition.Size; at < end * Transition.Size; at += Transition.Size) {
      const entry: Entry = [];
      for (let word = 0; word < Transition.Size; word++) entry.push(transitions[at + word]);
      entries.push(entry);
    }
    return entries;
  }

  private learn(): void {
    const { nodes } = this;
    const from = Math.max(0, nodes.findLastIndex(isThread));
    let last: Node | undefined;
    for (const [offset, entry] of this.entries(from).entries()) {
      const option = 1 << chosenIn(entry);
      const label = entry.slice();
      const previous = last;
      const covered = previous?.covered.filter((other) => !dependent(other, 0, previous.entry, 0)) ?? [];
      nodes[from + offset] ??= {
        entry,
        label,
        covered,
        wanted: option,
        tried: option,
        clock: new Array<number>(this.threads).fill(0),
      };
      const node = nodes[from + offset];
      if (chosenIn(node.label) === chosenIn(entry)) label[Transition.Flags] |= node.label[Transition.Flags];
      node.entry = entry;
      node.label = label;
      if (!isThread(node)) node.wanted = entry[Transition.Options];
      else {
        this.findRaces(from + offset);
        last = node;
      }
    }
  }

  /** Orders a transition after those that it depends on. Where nothing else orders the two, the reverse must be tried. */
  private findRaces(index: number): void {
    const { nodes } = this;
    const { entry, clock } = nodes[index];
    const thread = chosenIn(entry);
    const own = nodes.findLast((node, at) => at < index && chosenIn(node.entry) === thread);
    for (let each = 0; each < clock.length; each++) clock[each] = own?.clock[each] ?? 0;
    clock[thread] = index + 1;
    for (let at = index - 1; at >= 0; at--) {
      const other = nodes[at];
      if (!isThread(other) || clock[chosenIn(other.entry)] > at || !dependent(entry, 0, other.entry, 0))
        continue;
      const starters = this.startersOfReversal(at, index) & other.entry[Transition.Options];
      if (starters !== 0 && (starters & (other.wanted | maskOf(other.covered))) === 0) {
        other.wanted |= 1 << (starters & (1 << thread) ? thread : lowest(starters));
      }
      for (let each = 0; each < clock.length; each++) clock[each] = Math.max(clock[each], other.clock[each]);
    }
  }

  /** The threads that can go first in a run that has `second`, and all that does not follow from `first`, before `first`. */
  private startersOfReversal(first: number, second: number): number {
    const { nodes } = this;
    const delayed = chosenIn(nodes[first].entry);
    const firstOf: number[] = [];
    let starters = 0;
    for (let at = first + 1; at <= second; at++) {
      const { entry, clock } = nodes[at];
      const thread = chosenIn(entry);
      if (thread >= MOST_THREADS || firstOf[thread] !== undefined || (at < second && clock[delayed] > first))
        continue;
      if (firstOf.every((index, other) => clock[other] <= index)) starters |= 1 << thread;
      firstOf[thread] = at;
    }
    return starters;
  }

  /** Plans the run that takes the deepest option that is still wanted. */
  private backtrack(): boolean {
    const { nodes, state } = this;
    for (let node = nodes.at(-1); node; nodes.pop(), node = nodes.at(-1)) {
      const left = node.wanted & ~node.tried & ~(isThread(node) ? maskOf(node.covered) : 0);
      if (left === 0) continue;
      node.tried |= left & -left;
      if (isThread(node)) node.covered = [...node.covered, node.label];
      const { covered } = nodes.findLast(isThread) as Node;
      const before = state.taken.slice(0, node.entry[Transition.Taken]);
      state.reset([...before, switchAt(node.entry[Transition.Place], lowest(left))]);
      state.words[Word.Covered] = maskOf(covered);
      for (const label of covered) state.covered.set(label, chosenIn(label) * Transition.Size);
      return true;
    }
    return false;
  }
}
