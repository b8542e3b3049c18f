// Waiting and notifying, modelled, and the virtual clock that timeouts run on.
//
// A waiter is one `wait` or `waitAsync`. A thread sleeps in the first, and may have many of the second.
import { InputError } from '../../base/errors.js';
import type { Memory } from '../../instrument/index.js';
import { MOST_THREADS } from '../../kinds/program.js';
import { MOST_WAITERS, type ScheduleState, Sleeper, Waiter, Word } from './state.js';

enum State {
  Free,
  Blocking,
  Async,
  Woken,
}

export class Sleepers {
  private readonly words: Int32Array;
  private readonly waiters: Int32Array;

  /** A real thread can be held up for a while, so a timeout under `shortTimeout` may run out while others could still run. */
  constructor(
    private readonly state: ScheduleState,
    private readonly shortTimeout: number,
  ) {
    this.words = state.words;
    this.waiters = state.waiters;
  }

  /** Returns the new waiter's offset. */
  addWaiter(thread: number, memory: Memory, address: number, blocking: boolean): number {
    const { words, waiters } = this;
    const at =
      this.where((each) => waiters[each + Waiter.State] === State.Free)[0] ??
      words[Word.Waiters]++ * Waiter.Size;
    if (at === waiters.length)
      throw new InputError(`the subject has more than the limit of ${MOST_WAITERS} waits under way`);
    waiters[at + Waiter.State] = blocking ? State.Blocking : State.Async;
    waiters[at + Waiter.Thread] = thread;
    waiters[at + Waiter.Memory] = memory.id;
    waiters[at + Waiter.Address] = address;
    waiters[at + Waiter.Ticket] = words[Word.Tickets]++;
    waiters[at + Waiter.Seen] = memory.words[address >>> 2];
    return at;
  }

  isWoken(waiter: number): boolean {
    return this.waiters[waiter + Waiter.State] === State.Woken;
  }

  /** Returns whether it had been notified. */
  removeWaiter(waiter: number): boolean {
    const woken = this.isWoken(waiter);
    this.waiters[waiter + Waiter.State] = State.Free;
    return woken;
  }

  /** Wakes up to `count` of those that wait on a word, first come, first served. */
  notify(memory: Memory, address: number, count: number): number {
    const { waiters } = this;
    if (this.words[Word.Waiters] === 0) return 0;
    const woken = this.waiting
      .filter((at) => waiters[at + Waiter.Memory] === memory.id && waiters[at + Waiter.Address] === address)
      .slice(0, Math.max(0, count));
    for (const at of woken) {
      const thread = waiters[at + Waiter.Thread];
      if (waiters[at + Waiter.State] === State.Blocking || this.words[Word.Awaiting] & (1 << thread))
        this.rouse(thread);
      waiters[at + Waiter.State] = State.Woken;
    }
    return woken.length;
  }

  /** `awaiting` says that it is the thread's event loop that has nothing to do. */
  sleep(thread: number, timeout: number, awaiting: boolean): void {
    const { words, state } = this;
    state.sleepers[thread * Sleeper.Size + Sleeper.Ticket] = words[Word.Tickets]++;
    state.sleepers[thread * Sleeper.Size + Sleeper.Deadline] = state.clock[0] + timeout;
    words[Word.Ready] &= ~(1 << thread);
    words[Word.Asleep] |= 1 << thread;
    if (awaiting) words[Word.Awaiting] |= 1 << thread;
    if (this.isShort(timeout)) words[Word.Dozing] |= 1 << thread;
  }

  isShort(timeout: number): boolean {
    return timeout < this.shortTimeout;
  }

  /** For a sleeper that has the turn again. Unless it was notified, its time is up. */
  resume(thread: number): void {
    if (!(this.words[Word.Asleep] & (1 << thread))) return;
    this.rouse(thread);
    this.state.clock[0] = Math.max(this.state.clock[0], this.field(thread, Sleeper.Deadline));
  }

  /** The sleeper whose timeout runs out first, if any has one. */
  get earliest(): number | undefined {
    const deadline = (thread: number) => this.field(thread, Sleeper.Deadline);
    const ticket = (thread: number) => this.field(thread, Sleeper.Ticket);
    return Array.from({ length: MOST_THREADS }, (_, thread) => thread)
      .filter((thread) => this.words[Word.Asleep] & (1 << thread) && deadline(thread) < Infinity)
      .sort((a, b) => deadline(a) - deadline(b) || ticket(a) - ticket(b))[0];
  }

  /** The threads that wait on a word which has changed, with nobody telling them. */
  overslept(memories: readonly Memory[]): number[] {
    const { waiters } = this;
    const changed = (at: number): boolean => {
      const word = memories[waiters[at + Waiter.Memory]]?.words[waiters[at + Waiter.Address] >>> 2];
      return word !== undefined && word !== waiters[at + Waiter.Seen];
    };
    return this.waiting.filter(changed).map((at) => waiters[at + Waiter.Thread]);
  }

  /** The waiters that have not been notified, in the order in which they began. */
  private get waiting(): number[] {
    const { waiters } = this;
    return this.where((at) => [State.Blocking, State.Async].includes(waiters[at + Waiter.State])).sort(
      (a, b) => waiters[a + Waiter.Ticket] - waiters[b + Waiter.Ticket],
    );
  }

  private where(test: (waiter: number) => boolean): number[] {
    return Array.from({ length: this.words[Word.Waiters] }, (_, at) => at * Waiter.Size).filter(test);
  }

  private field(thread: number, field: Sleeper): number {
    return this.state.sleepers[thread * Sleeper.Size + field];
  }

  private rouse(thread: number): void {
    for (const mask of [Word.Asleep, Word.Awaiting, Word.Dozing]) this.words[mask] &= ~(1 << thread);
    this.words[Word.Ready] |= 1 << thread;
  }
}
