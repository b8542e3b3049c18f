// Runs real threads one at a time. Every access to shared memory arrives here first, and is a point
// at which the turn may pass.

import {
  Access,
  buffersIn,
  type Memory,
  memoryOf,
  type Observer,
  observe,
  type SharedView,
  UNLISTED,
  type WaitResult,
  withProxies,
} from '../../instrument/index.js';
import { SpinDetector } from '../../instrument/spin.js';
import type { Cause, Step } from '../../results/check.js';
import type { Job } from '../threads/job.js';
import { ABANDONED, type ThreadControl } from '../threads/mode.js';
import type { RunRecord } from '../threads/run-record.js';
import type { Turns } from '../threads/turns.js';
import { Chooser, nextAfter } from './chooser.js';
import { ALWAYS, noteTouch } from './conflicts.js';
import { Sleepers } from './sleepers.js';
import { type ScheduleState, Word } from './state.js';
import { Tracer } from './tracer.js';
import { UndoLog } from './undo.js';

/** Fruitless steps with no call returning, after which none ever will. A careful job waits far longer. */
const LIVELOCK_STEPS = 30_000;
const CAREFUL_LIVELOCK_STEPS = 1_500_000;
/** A thread also gives way after this many steps of one call, in case it spins while changing memory. */
const QUANTUM = 4000;
/** What a quantum and a timeout count for, in fruitless steps. */
const STALL = 200;
const CLOCK_TICK_MS = 0.001;

export class Scheduler implements Observer, ThreadControl {
  /** The buffers of the structure, by id. */
  memories: Memory[] = [];
  readonly undo: UndoLog;
  private readonly thread: number;
  private readonly words: Int32Array;
  private readonly chooser: Chooser;
  private readonly sleepers: Sleepers;
  private readonly spin = new SpinDetector();
  private tracer: Tracer | undefined;
  private job!: Job;
  private shared: unknown;
  /** The racing calls of the other threads. */
  private othersCalls = 0;
  /** Those of them that had not returned when this thread last took the turn. */
  private rivals = 0;
  private racing = false;
  private call: number | undefined;
  private bit = 0;
  /** Steps of this call since it began or last gave way. */
  private streak = 0;
  private idleClockReads = 0;
  /** A switch now would repeat one that the search has had the chance to make. */
  private justChosen = false;

  constructor(
    private readonly state: ScheduleState,
    private readonly turns: Turns,
    private readonly record: RunRecord,
  ) {
    this.thread = turns.thread;
    this.words = state.words;
    this.chooser = new Chooser(state, this.thread);
    this.sleepers = new Sleepers(state);
    this.undo = new UndoLog(state);
  }

  start(job: Job, shared: unknown): void {
    this.job = job;
    this.shared = shared;
    this.memories = buffersIn(shared).map((buffer, id) => Object.assign(memoryOf(buffer), { id }));
    this.othersCalls = job.program.race.reduce(
      (mask, { thread }, place) => (thread === this.thread ? mask : mask | (1 << place)),
      0,
    );
    this.tracer = job.trace ? new Tracer(this.words, this.thread, shared) : undefined;
    observe(this);
  }

  copy(): unknown {
    return withProxies(this.shared);
  }

  stop(): [number, Step][] {
    observe(undefined);
    this.shared = undefined;
    this.memories = [];
    return this.tracer?.steps ?? [];
  }

  enter(call: number | undefined, bit: number): void {
    if (this.record.failed) throw ABANDONED;
    if (this.racing && !this.justChosen) this.offerSwitch(ALWAYS);
    this.call = call;
    this.bit = bit;
    this.streak = 0;
    this.idleClockReads = 0;
    // A switch before a call's first access shows no more than one before the call.
    this.justChosen = true;
    this.spin.reset();
    this.tracer?.enter(call);
  }

  leave(): void {
    this.tracer?.settle();
    this.justChosen = false;
    this.words[Word.Stalled] = 0;
    this.words[Word.Yields] = 0;
  }

  race(calls: () => void): void {
    const { words, thread, turns } = this;
    this.racing = true;
    this.chooser.reset();
    if (thread === 0) {
      const everyone = (1 << turns.threads) - 1;
      words[Word.Ready] = everyone;
      const first = this.chooser.choose(0, everyone, 0, ALWAYS, 0);
      if (first !== 0) turns.pass(first);
      if (first !== 0) turns.take();
    }
    this.rivals = this.othersCalls & ~this.record.ended;
    this.justChosen = true;
    calls();
    words[Word.Ready] &= ~(1 << thread);
    words[Word.Asleep] &= ~(1 << thread);
    words[Word.Dozing] &= ~(1 << thread);
    const next = words[Word.Ready] | words[Word.Asleep] ? this.successor() : 0;
    this.racing = false;
    if (next !== thread) turns.pass(next);
    if (next !== thread && thread === 0) turns.take();
  }

  access(kind: Access, view: SharedView, index: number, count: number): void {
    const { words, spin } = this;
    const { memory } = view;
    const address = view.addressOf(index);
    const bytes = count * view.elementSize;
    this.tracer?.approach(kind, view, index, count);
    if (this.record.failed) throw ABANDONED;
    let touch = ALWAYS;
    if (this.racing) {
      // Waiting and notifying change the word's queue, so they conflict as writes do.
      touch = noteTouch(this.state.touches, memory.id, address, bytes, kind >= Access.Wait ? 1 : 0, this.bit);
      if (memory.id !== UNLISTED) words[Word.SwitchPoints]++;
    }
    const { excess } = spin;
    // Patience grows with each turn, unevenly, so that threads which back off in step fall out of it.
    const yields = words[Word.Yields];
    const patience = Math.max(this.job.patience, (4 << Math.min(yields, 8)) + (yields % 7));
    if (excess > patience) this.giveWay(spin.repeats);
    else if (++this.streak > QUANTUM + patience) this.giveWay(STALL);
    else if (this.racing && !this.justChosen && (excess <= 0 || kind >= Access.Wait)) this.offerSwitch(touch);
    this.justChosen = false;
    this.idleClockReads = 0;
    const spun = spin.repeats;
    spin.note(kind, memory.id, address, memory.words[address >>> 2]);
    if (spin.repeats === 0 && spun > words[Word.LongestSpin] && excess > 0) words[Word.LongestSpin] = spun;
    if (kind >= Access.Write && memory.id !== UNLISTED) this.undo.save(memory, address, bytes);
    this.tracer?.arrive(excess > 0);
  }

  sleep(view: SharedView, index: number, timeout: number): WaitResult {
    const { sleepers, thread } = this;
    this.tracer?.settle();
    sleepers.add(thread, view.memory, view.addressOf(index), timeout);
    this.chooser.demote();
    if (!this.racing) this.words[Word.Ready] = 0;
    if (timeout < Infinity) this.stall(STALL / 10);
    this.switchTo(this.successor(timeout < Infinity));
    return sleepers.resume(thread) ? 'ok' : 'timed-out';
  }

  wake(view: SharedView, index: number, count: number): number {
    return this.sleepers.notify(view.memory, view.addressOf(index), count);
  }

  /** Virtual time. It runs faster for a loop that does nothing but watch it. */
  readonly readClock = (): number => {
    this.state.clock[0] += CLOCK_TICK_MS * Math.min(1000, ++this.idleClockReads);
    return this.state.clock[0];
  };

  private offerSwitch(touch: number): void {
    const { words, thread } = this;
    const next = this.chooser.choose(thread, 0, words[Word.Ready] | words[Word.Dozing], touch, this.rivals);
    if (next !== thread) this.switchTo(next);
  }

  /** This thread is getting nowhere, so another has its turn. */
  private giveWay(steps: number): void {
    const { words, thread } = this;
    this.spin.repeats = 0;
    this.streak = 0;
    words[Word.Yields]++;
    this.stall(steps);
    if (!this.racing) return;
    // When spinning has long brought nothing, even a long timeout runs out.
    const sleeper = words[Word.Stalled] > LIVELOCK_STEPS / 2 ? this.sleepers.earliest : undefined;
    const others = (words[Word.Ready] | words[Word.Dozing]) & ~(1 << thread);
    if (sleeper === undefined && others === 0) return;
    this.chooser.demote();
    this.switchTo(this.chooser.choose(sleeper ?? nextAfter(thread, others), 0, others, ALWAYS, 0));
  }

  private stall(steps: number): void {
    this.words[Word.Stalled] += steps;
    if (this.words[Word.Stalled] <= (this.job.careful ? CAREFUL_LIVELOCK_STEPS : LIVELOCK_STEPS)) return;
    this.fail('livelock', (stuck) => `no call ever returns, though the threads keep running: ${stuck}`);
    throw ABANDONED;
  }

  /** Who goes on, now that this thread cannot. A thread that polls must not open endless free choices. */
  private successor(polling = false): number {
    const { words, thread, sleepers } = this;
    const [ready, dozing] = [words[Word.Ready], words[Word.Dozing]];
    const usual = ready === 0 ? sleepers.earliest : nextAfter(thread, ready);
    if (usual === undefined) {
      const lost = sleepers.threads.some((sleeper) => sleepers.overslept(sleeper, this.memories));
      if (lost) this.fail('lost-wake-up', (stuck) => `a word changed, but nobody woke its waiter: ${stuck}`);
      else this.fail('deadlock', (stuck) => `nobody is left to wake ${stuck}`);
    }
    // After a failure, each thread that is left gets the turn once, to unwind.
    if (usual === undefined || this.record.failed) return nextAfter(thread, ready | words[Word.Asleep]);
    if (!this.racing) return usual;
    return this.chooser.choose(usual, polling ? 0 : ready, ready | dozing, ALWAYS, 0);
  }

  private switchTo(next: number): void {
    if (next !== this.thread) {
      this.turns.pass(next);
      this.turns.take();
      this.rivals = this.othersCalls & ~this.record.ended;
      this.spin.repeats = 0;
    }
    if (this.record.failed) throw ABANDONED;
  }

  private fail(cause: Cause, word: (stuck: string) => string): void {
    if (this.record.failed) return;
    const stuck = this.record.history(this.job.program).filter(({ end }) => end === Infinity);
    const places = stuck.map(({ process, op }) => `thread ${process} in ${op}()`);
    const culprit = stuck.find(({ call }) => call === this.call) ?? stuck[0];
    const message = word(places.join(' and ') || `thread ${this.thread} in attach() or close()`);
    this.record.fail({ cause, message, culprit: culprit?.call });
  }
}
