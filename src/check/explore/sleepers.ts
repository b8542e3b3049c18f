// `Atomics.wait` and `Atomics.notify`, modelled, and the virtual clock that their timeouts run on.
import type { Memory } from '../../instrument/index.js';
import { MOST_THREADS } from '../../kinds/program.js';
import { type ScheduleState, Sleeper, Word } from './state.js';

/** A real thread can be held up this long, so such a timeout may run out while others could still run. */
const SHORT_TIMEOUT_MS = 100;

export class Sleepers {
  private readonly words: Int32Array;
  private readonly table: Float64Array;

  constructor(private readonly state: ScheduleState) {
    this.words = state.words;
    this.table = state.sleepers;
  }

  /** The threads that are asleep, in the order in which they fell asleep. */
  get threads(): number[] {
    const ticket = (thread: number) => this.field(thread, Sleeper.Ticket);
    return Array.from({ length: MOST_THREADS }, (_, thread) => thread)
      .filter((thread) => this.words[Word.Asleep] & (1 << thread))
      .sort((a, b) => ticket(a) - ticket(b));
  }

  add(thread: number, memory: Memory, address: number, timeout: number): void {
    const { words, table } = this;
    const at = thread * Sleeper.Size;
    table[at + Sleeper.Memory] = memory.id;
    table[at + Sleeper.Address] = address;
    table[at + Sleeper.Ticket] = words[Word.Tickets]++;
    table[at + Sleeper.Deadline] = this.state.clock[0] + timeout;
    table[at + Sleeper.Woken] = 0;
    table[at + Sleeper.Seen] = memory.words[address >>> 2];
    words[Word.Ready] &= ~(1 << thread);
    words[Word.Asleep] |= 1 << thread;
    if (timeout <= SHORT_TIMEOUT_MS) words[Word.Dozing] |= 1 << thread;
  }

  /** Wakes up to `count` of the threads that wait on a word, first come, first served. */
  notify(memory: Memory, address: number, count: number): number {
    if (this.words[Word.Asleep] === 0) return 0;
    const woken = this.threads
      .filter((thread) => this.field(thread, Sleeper.Memory) === memory.id)
      .filter((thread) => this.field(thread, Sleeper.Address) === address)
      .slice(0, Math.max(0, count));
    for (const thread of woken) {
      this.table[thread * Sleeper.Size + Sleeper.Woken] = 1;
      this.remove(thread);
    }
    return woken.length;
  }

  /** For a sleeper that has the turn again. Returns whether it was notified; if not, its time is up. */
  resume(thread: number): boolean {
    if (this.field(thread, Sleeper.Woken) === 1) return true;
    this.remove(thread);
    const { clock } = this.state;
    clock[0] = Math.max(clock[0], this.field(thread, Sleeper.Deadline));
    return false;
  }

  /** The sleeper whose timeout runs out first, if any has one. */
  get earliest(): number | undefined {
    const deadline = (thread: number) => this.field(thread, Sleeper.Deadline);
    return this.threads
      .filter((thread) => deadline(thread) < Infinity)
      .sort((a, b) => deadline(a) - deadline(b))[0];
  }

  /** Whether the word that a thread sleeps on has changed, with nobody telling it. */
  overslept(thread: number, memories: readonly Memory[]): boolean {
    const word =
      memories[this.field(thread, Sleeper.Memory)]?.words[this.field(thread, Sleeper.Address) >>> 2];
    return word !== undefined && word !== this.field(thread, Sleeper.Seen);
  }

  private field(thread: number, field: Sleeper): number {
    return this.table[thread * Sleeper.Size + field];
  }

  private remove(thread: number): void {
    this.words[Word.Asleep] &= ~(1 << thread);
    this.words[Word.Dozing] &= ~(1 << thread);
    this.words[Word.Ready] |= 1 << thread;
  }
}
