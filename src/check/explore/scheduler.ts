// Runs real threads one at a time. Every access to shared memory arrives here first, and is a point
// at which the turn may pass.
import { BLIND_SPOTS, blindSpot, noteBlindSpot, opensChannels } from '../../instrument/blind-spots.js';
import {
  Access,
  buffersIn,
  type Memory,
  memoryOf,
  type Observer,
  observe,
  type Peek,
  type SharedView,
  UNLISTED,
  type WaitResult,
  withProxies,
} from '../../instrument/index.js';
import { NativeInt32Array } from '../../instrument/natives.js';
import { SpinDetector } from '../../instrument/spin.js';
import { track, viewOf } from '../../instrument/view.js';
import { isPromise, type MaybePromise } from '../../kinds/maybe-async.js';
import { callsOf } from '../../kinds/program.js';
import type { Cause } from '../../results/check.js';
import { subject } from '../../workers/life-cycle.js';
import { heartbeat } from '../../workers/serve.js';
import type { Job, Rules } from '../threads/job.js';
import {
  ABANDONED,
  type ModeSettings,
  type ThreadControl,
  type TimedStep,
  WEAR_CALL,
} from '../threads/mode.js';
import type { RunRecord } from '../threads/run-record.js';
import type { Turns } from '../threads/turns.js';
import { Chooser, nextAfter } from './chooser.js';
import { ALWAYS, noteTouch, returnOf } from './conflicts.js';
import { drainMicrotasks, Events, waitForRealWork } from './events.js';
import { MemoryModel } from './memory-model.js';
import { Rarity } from './rarity.js';
import { Sleepers } from './sleepers.js';
import { Lasting, type ScheduleState, Word, Write } from './state.js';
import { Tracer } from './tracer.js';
import { Flag, Transitions } from './transitions.js';
import { UndoLog } from './undo.js';

/** Fruitless steps with no call returning, after which none ever will. A careful job waits far longer. */
const LIVELOCK_STEPS = 30_000;
const CAREFUL_LIVELOCK_STEPS = 1_500_000;
/** Fruitless steps for which a strategy may hold a thread back. It may be the one that the others wait for. */
const UNFAIR_STEPS = 400;
/** A thread also gives way after this many steps of one call, in case it spins while changing memory. */
const QUANTUM = 4000;
/** What a quantum and a timeout count for, in fruitless steps. */
const STALL = 200;
/** A call that has no rival is hardly ever stuck, so its first steps are not watched for a spin. */
const UNWATCHED_STEPS = 2000;
const CLOCK_TICK_MS = 0.001;
/** Timers that may still fire once no call waits for them. An interval would never end. */
const MOST_LEFTOVER_EVENTS = 16;
/** Those of the first release, whose tokens name none. */
const FIRST_RULES: Rules = { memoryModel: 'sc', races: 'note', shortTimeout: 100 + 1e-9 };

const hashOf = (text: string): number =>
  [...text].reduce((sum, letter) => Math.imul(sum, 8191) + letter.charCodeAt(0), 0);

export class Scheduler implements Observer, ThreadControl {
  /** The buffers of the structure, by id, and last the probe's. */
  memories: Memory[] = [];
  readonly undo: UndoLog;
  readonly probe: Int32Array;
  readonly skipsSlices: boolean;
  private readonly thread: number;
  private readonly words: Int32Array;
  private readonly turns: Turns;
  private readonly record: RunRecord;
  private readonly transitions: Transitions;
  private readonly chooser: Chooser;
  private readonly sleepers: Sleepers;
  private readonly events: Events;
  private readonly model: MemoryModel | undefined;
  private readonly racesFail: boolean;
  /** Whether a call that returns before another begins comes before it. */
  private readonly ordersCalls: boolean;
  private readonly spin = new SpinDetector();
  private readonly rarity: Rarity;
  private tracer: Tracer | undefined;
  private job!: Job;
  private shared: unknown;
  /** For each call, a number that tells its operation from others. */
  private sorts: number[] = [];
  /** The racing calls of the other threads. */
  private othersCalls = 0;
  /** Those of them that had not returned when this thread last took the turn. */
  private rivals = 0;
  private racing = false;
  private call: number | undefined;
  private bit = 0;
  /** Steps of this call since it began or last gave way. */
  private streak = 0;
  private unwatched = 0;
  private idleClockReads = 0;
  /** A switch now would repeat one that the search has had the chance to make. */
  private justChosen = false;
  /** The run that this thread is in, and the last in which it joined the race. */
  private run = -1;
  private racedIn = -1;
  /** Whether a call of this run has returned a promise. Until then, the event loop is left alone. */
  private awaits = false;
  private leftovers = 0;

  constructor(
    private readonly state: ScheduleState,
    { memory, turns, record, target, checker }: ModeSettings,
  ) {
    const { memoryModel, races, shortTimeout } = target.rules ?? FIRST_RULES;
    this.thread = turns.thread;
    this.words = state.words;
    this.turns = turns;
    this.record = record;
    this.transitions = new Transitions(state);
    this.chooser = new Chooser(state, this.transitions, this.thread);
    this.sleepers = new Sleepers(state, shortTimeout);
    this.events = new Events(state, this.sleepers);
    this.model = memoryModel === 'sc' ? undefined : new MemoryModel(state, this.chooser, this.thread);
    this.racesFail = races === 'fail';
    this.ordersCalls = !checker.listsOutcomes;
    this.skipsSlices = !target.rules;
    this.rarity = new Rarity(state.seen);
    this.undo = new UndoLog(state);
    this.probe = track(new NativeInt32Array(memory.probe));
  }

  start(job: Job, shared: unknown): void {
    this.stop();
    this.job = job;
    this.shared = shared;
    const buffers = [...buffersIn(shared), this.probe.buffer as SharedArrayBuffer];
    this.memories = buffers.map((buffer, id) => Object.assign(memoryOf(buffer), { id }));
    this.sorts = callsOf(job.program).map(
      ({ op }) => hashOf(op) + (this.ordersCalls ? 0 : this.thread << 20),
    );
    this.othersCalls = job.program.race.reduce(
      (mask, { thread }, place) => (thread === this.thread ? mask : mask | (1 << place)),
      0,
    );
    this.tracer = job.trace
      ? new Tracer(this.words, this.thread, shared, viewOf(this.probe)?.raw, job.trace === 'races')
      : undefined;
    observe(this);
  }

  copy(): unknown {
    return withProxies(this.shared);
  }

  stop(): TimedStep[] {
    observe(undefined);
    this.shared = undefined;
    // A microtask may yet touch the old structure, whose writes must not be rolled back in the new one.
    for (const memory of this.memories.splice(0)) memory.id = UNLISTED;
    return this.tracer?.steps ?? [];
  }

  enter(call: number | undefined, bit: number): void {
    this.joinRun();
    this.endStep();
    if (this.record.failed) throw ABANDONED;
    if (this.racing && !this.justChosen) this.offerSwitch(ALWAYS);
    this.call = call;
    this.bit = bit;
    this.streak = 0;
    this.idleClockReads = 0;
    // A switch before a call's first access shows no more than one before the call.
    this.justChosen = true;
    this.spin.reset();
    this.tracer?.enter(call === WEAR_CALL ? undefined : call, this.racing);
    this.unwatched = this.racing || call === undefined || this.job.trace === 'all' ? 0 : UNWATCHED_STEPS;
    if (call === WEAR_CALL) this.rarity.startCall();
    if (!this.racing) return;
    this.chooser.startCall(bit);
    if (this.ordersCalls) this.transitions.mark(Flag.Begins);
    this.model?.startCall(bit, this.sorts[call as number], this.ordersCalls);
  }

  async settle(promise: Promise<unknown>): Promise<unknown> {
    this.awaits ||= this.call !== undefined;
    let settled = false;
    const done = Promise.allSettled([promise]).then(() => {
      settled = true;
    });
    for (await drainMicrotasks(); !settled; await drainMicrotasks()) {
      this.endStep();
      if (this.record.failed) throw ABANDONED;
      if (this.fireNotified()) continue;
      // `attach` and `close` may wait for anything. The hang detector ends that.
      if (this.call === undefined && this.events.timeout === Infinity) await done;
      else if (!(await waitForRealWork(done, this.events, this.job.careful))) this.awaitEvent();
    }
    for (let fired = 0; this.awaits && !this.racing && fired < MOST_LEFTOVER_EVENTS; fired++) {
      if (
        !this.events.fireNotified() &&
        !(this.sleepers.isShort(this.events.timeout) && this.events.fireNext())
      )
        break;
      await drainMicrotasks();
    }
    return promise;
  }

  returning(): void {
    this.endStep();
    if (!this.racing) return;
    // Until its call returns, a write need not be seen even by a call that begins later.
    if (this.model?.hasWritten && this.ordersCalls) this.offerSwitch(returnOf(this.bit));
    if (this.ordersCalls) this.transitions.mark(Flag.Returns);
    this.model?.endCall();
  }

  leave(): void {
    this.endStep();
    this.justChosen = false;
    this.unwatched = 0;
    this.words[Word.Stalled] = 0;
    this.words[Word.Yields] = 0;
    if (blindSpot) this.state.lasting[Lasting.BlindSpot] = 1 + BLIND_SPOTS.indexOf(blindSpot);
  }

  handOver(step: 'send' | 'receive', number: number): void {
    if (this.racing) this.model?.handOver(step, number);
  }

  wasRare(op: string): number {
    return this.rarity.isRare(op.length + 64 * op.charCodeAt(0)) ? this.rarity.accesses : 0;
  }

  usesScratch(): void {
    if (this.racing) this.transitions.cut();
  }

  race(calls: () => MaybePromise<void>): MaybePromise<void> {
    const { words, thread, turns } = this;
    this.joinRun();
    this.racing = true;
    this.unwatched = 0;
    // A thread whose calls have returned gets the turn again when its event loop has work.
    if (this.racedIn === this.run) return this.serveEvents();
    this.racedIn = this.run;
    this.chooser.reset();
    this.model?.startRace(turns.threads);
    if (thread === 0) {
      const everyone = (1 << turns.threads) - 1;
      words[Word.Ready] = words[Word.Unfinished] = everyone;
      const first = this.chooser.choose(0, everyone, 0, ALWAYS, 0);
      if (first !== 0) turns.pass(first);
      if (first !== 0) turns.take();
    }
    this.rivals = this.othersCalls & ~this.record.ended;
    this.justChosen = true;
    const running = calls();
    return isPromise(running) ? running.then(() => this.standBy()) : this.standBy();
  }

  access(kind: Access, view: SharedView, index: number, count: number, peek?: Peek): void {
    if (this.unwatched > 0) this.unwatched--;
    else this.step(kind, view, index, count, peek);
    this.idleClockReads = 0;
    if (this.call === WEAR_CALL && !this.racing) this.rarity.note(kind, view);
    if (kind >= Access.Write && view.memory.id !== UNLISTED)
      this.undo.save(view.memory, view.addressOf(index), count * view.elementSize);
  }

  private step(kind: Access, view: SharedView, index: number, count: number, peek?: Peek): void {
    const { words, spin } = this;
    const { memory } = view;
    const address = view.addressOf(index);
    const bytes = count * view.elementSize;
    this.endStep();
    this.tracer?.approach(kind, view, index, count, peek);
    if (this.record.failed) throw ABANDONED;
    let touch = ALWAYS;
    if (this.racing) {
      // Waiting and notifying change the word's queue, so they conflict as writes do.
      touch = noteTouch(this.state.touches, memory.id, address, bytes, kind >= Access.Wait ? 1 : 0, this.bit);
      if (memory.id !== UNLISTED && memory.id < this.memories.length - 1) words[Word.SwitchPoints]++;
    }
    const { excess } = spin;
    // Patience grows with each turn, unevenly, so that threads which back off in step fall out of it.
    const yields = words[Word.Yields];
    const patience = Math.max(this.job.patience, (4 << Math.min(yields, 8)) + (yields % 7));
    if (excess > patience) this.giveWay(spin.repeats);
    else if (++this.streak > QUANTUM + patience) this.giveWay(STALL);
    else if (this.racing && !this.justChosen && (excess <= 0 || kind >= Access.Wait)) this.offerSwitch(touch);
    this.justChosen = false;
    const time = this.tracer?.arrive(excess > 0) ?? -1;
    if (this.racing) this.follow(kind, view, address, bytes, time);
    const spun = spin.repeats;
    spin.note(kind, memory.id, address, memory.words[address >>> 2]);
    if (spin.repeats === 0 && spun > words[Word.LongestSpin] && excess > 0) words[Word.LongestSpin] = spun;
  }

  missed(): void {
    if (!this.racing) return;
    this.transitions.onlyRead();
    this.model?.takeBack();
  }

  sleep(view: SharedView, index: number, timeout: number): WaitResult {
    const address = view.addressOf(index);
    const waiter = this.sleepers.addWaiter(this.thread, view.memory, address, true);
    this.sleepFor(timeout, false);
    if (this.racing) this.transitions.touch(view.memory.id, address, 4, false);
    return this.woke(view.memory, address, this.sleepers.removeWaiter(waiter));
  }

  sleepAsync(view: SharedView, index: number, timeout: number): Promise<WaitResult> {
    const address = view.addressOf(index);
    const waiter = this.sleepers.addWaiter(this.thread, view.memory, address, false);
    return new Promise((resolve) => {
      this.events.add(timeout, {
        waiter,
        fire: (notified) => resolve(this.woke(view.memory, address, notified)),
      });
    });
  }

  wake(view: SharedView, index: number, count: number): number {
    return this.sleepers.notify(view.memory, view.addressOf(index), count);
  }

  /** A timer of `create` or `attach` stays on the real clock, since those may wait for real work. */
  setTimer(fire: () => void, delay: number, repeats: boolean): (() => void) | undefined {
    if (this.call === undefined) return undefined;
    return this.events.add(delay, { fire, every: repeats ? delay : undefined });
  }

  /** Virtual time. It runs faster for a loop that does nothing but watch it. */
  readonly readClock = (): number => {
    if (this.racing) this.transitions.mark(Flag.Global);
    this.state.clock[0] += CLOCK_TICK_MS * Math.min(1000, ++this.idleClockReads);
    return this.state.clock[0];
  };

  /** Forgets the last run, if this is the first that this thread hears of a new one. */
  private joinRun(): void {
    if (this.run === this.state.lasting[Lasting.Run]) return;
    this.run = this.state.lasting[Lasting.Run];
    this.awaits = false;
    this.leftovers = 0;
    this.events.clear();
  }

  /** After an access, before anything else can look at memory. */
  private endStep(): void {
    this.tracer?.settle();
    this.model?.restore();
  }

  /** Tells the reduction and the memory model of a racing access. */
  private follow(kind: Access, view: SharedView, address: number, bytes: number, time: number): void {
    const { model, transitions } = this;
    // Reads of a buffer's length are no steps.
    if (kind === Access.Grow) transitions.cut();
    transitions.touch(view.memory.id, address, bytes, kind >= Access.Wait);
    if (!model || view.memory.id === UNLISTED) return;
    model.access(kind, view, address, bytes, time);
    if (model.effect.rival < 0) return;
    this.tracer?.race(this.state.writes[model.effect.rival + Write.Time], model.effect);
    if (!this.racesFail) return;
    this.record.fail({
      cause: 'data-race',
      message: 'nothing orders two accesses to the same bytes, and one of them is plain',
      culprit: this.call,
    });
    throw ABANDONED;
  }

  private woke(memory: Memory, address: number, notified: boolean): WaitResult {
    if (this.racing) this.model?.passQueue(memory, address);
    return notified ? 'ok' : 'timed-out';
  }

  private sleepFor(timeout: number, awaiting: boolean): void {
    this.endStep();
    this.fallAsleep(timeout, awaiting);
    if (timeout < Infinity) this.stall(STALL / 10);
    this.switchTo(this.successor(timeout < Infinity));
    this.sleepers.resume(this.thread);
    if (this.racing && (awaiting || timeout < Infinity)) this.transitions.mark(Flag.Global);
  }

  private fallAsleep(timeout: number, awaiting: boolean): void {
    this.sleepers.sleep(this.thread, timeout, awaiting);
    this.chooser.demote();
    if (!this.racing) this.words[Word.Ready] = 0;
    // A long timeout is not tried at every point.
    else if (timeout < Infinity && !this.sleepers.isShort(timeout)) this.transitions.cut();
    else if (timeout < Infinity) this.transitions.mark(Flag.Global);
  }

  /** Whether it finds one depends on what the other threads have done. */
  private fireNotified(): boolean {
    if (this.racing) this.transitions.mark(Flag.Global);
    return this.events.fireNotified();
  }

  /** This thread's call waits for a promise, and its event loop has nothing to do. */
  private awaitEvent(): void {
    if (this.events.any) {
      this.sleepFor(this.events.timeout, true);
      this.events.fireNext();
      return;
    }
    if (subject.ports || opensChannels) noteBlindSpot('messages');
    const op = heartbeat.operation;
    const message = `the promise of ${op}() on thread ${this.thread} never settles: no timer or waitAsync is left that could settle it`;
    this.record.fail({ cause: 'deadlock', message, culprit: this.call });
  }

  /** This thread's calls have returned. It passes the turn on, and stays ready for what its event loop still waits for. */
  private standBy(): MaybePromise<void> {
    const { words, thread, turns, events } = this;
    words[Word.Unfinished] &= ~(1 << thread);
    for (const mask of [Word.Ready, Word.Asleep, Word.Awaiting, Word.Dozing]) words[mask] &= ~(1 << thread);
    const serves = this.awaits && events.any && !this.record.failed;
    if (serves && (words[Word.Unfinished] !== 0 || this.leftovers++ < MOST_LEFTOVER_EVENTS)) {
      words[Word.Ready] |= 1 << thread;
      this.transitions.mark(Flag.Global);
      if (!events.isNotified) this.fallAsleep(events.timeout, true);
    }
    const over = words[Word.Unfinished] === 0 && (words[Word.Ready] | words[Word.Dozing]) === 0;
    if (over) words[Word.Asleep] = words[Word.Awaiting] = 0;
    const next = over ? 0 : this.successor();
    if (next === thread && !over) return this.serveEvents();
    this.racing = false;
    if (next === thread) return;
    turns.pass(next);
    if (thread !== 0) return;
    turns.take();
    if (words[Word.Ready] | words[Word.Asleep]) return this.race(() => {});
  }

  private async serveEvents(): Promise<void> {
    this.sleepers.resume(this.thread);
    this.transitions.mark(Flag.Global);
    if (!this.record.failed) {
      // What these throw is uncaught, as it would be from a real timer.
      queueMicrotask(() => {
        this.stall(STALL / 10);
        this.events.fireNext();
      });
      await drainMicrotasks();
    }
    this.endStep();
    return this.standBy();
  }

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
    this.model?.noteSpin();
    words[Word.Yields]++;
    this.stall(steps);
    if (!this.racing) return;
    this.transitions.cut();
    // When spinning has long brought nothing, even a long timeout runs out.
    const sleeper = words[Word.Stalled] > LIVELOCK_STEPS / 2 ? this.sleepers.earliest : undefined;
    const others = (words[Word.Ready] | words[Word.Dozing]) & ~(1 << thread);
    if (sleeper === undefined && others === 0) return;
    this.chooser.demote();
    this.switchTo(this.chooser.choose(sleeper ?? nextAfter(thread, others), 0, others, ALWAYS, 0));
  }

  private stall(steps: number): void {
    this.words[Word.Stalled] += steps;
    if (this.words[Word.Stalled] > UNFAIR_STEPS) this.chooser.beFair();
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
      const [lost] = sleepers.overslept(this.memories);
      if (lost === undefined) this.fail('deadlock', (stuck) => `nobody is left to wake ${stuck}`);
      else this.fail('lost-wake-up', (stuck) => `a word changed, but nobody woke its waiter: ${stuck}`);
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
