// One thread of a check: it attaches to the structure, makes its calls and writes down what they return.
import type { MessagePort } from 'node:worker_threads';
import { reseed } from '../../instrument/determinism.js';
import { type CallTarget, type Checker, type Operations, THREW } from '../../kinds/checker.js';
import { EarlyEntry } from '../../kinds/early-entry.js';
import { FailedAssertion } from '../../kinds/finding.js';
import type { MaybePromise } from '../../kinds/maybe-async.js';
import { andThen, isPromise, steps } from '../../kinds/maybe-async.js';
import type { Program } from '../../kinds/program.js';
import { type Call, callsOf } from '../../kinds/program.js';
import type { WearKind } from '../../kinds/wear.js';
import { subjectStack } from '../../platform/frames.js';
import { isOutOfMemory } from '../../platform/memory.js';
import type { Cause, Setup } from '../../results/check.js';
import type { CreateContext } from '../../subjects/contract/common.js';
import type { AttachContext } from '../../subjects/contract/index.js';
import { vetOperations } from '../../subjects/load.js';
import { assignRoles } from '../../subjects/roles.js';
import { InvalidResult, packError } from '../../workers/fault.js';
import { receive, subject } from '../../workers/life-cycle.js';
import { heartbeat } from '../../workers/serve.js';
import { WornCalls } from '../wear/calls.js';
import { WearThread } from '../wear/thread.js';
import { SharedTarget } from './call-target.js';
import { addCounters, type Job } from './job.js';
import { ABANDONED, type ThreadControl } from './mode.js';
import { makeRoomFor } from './old-structures.js';
import type { RunRecord } from './run-record.js';
import type { Turns } from './turns.js';

/** What thread 0 can tell a thread to do. An order of zero or more is the number of a call. */
export enum Order {
  Attach = -1,
  Race = -2,
  Close = -3,
  Leave = -4,
  /** Take up the record's job, and the structure that has just been sent. */
  Receive = -5,
  /** Make the calls of the wear that are this thread's. */
  Wear = -6,
  /** Start a run with the operations of the last one. */
  Keep = -7,
}

export interface ThreadParts {
  turns: Turns;
  record: RunRecord;
  control: ThreadControl;
  checker: Checker;
  wear: WearKind | undefined;
  ledger: Int32Array;
  /** Where structures arrive. A set-up thread has none. */
  inlet: MessagePort | undefined;
  options: CreateContext['options'];
}

export function contextOf(setup: Setup, options: CreateContext['options']): CreateContext {
  return { ...setup, permits: setup.capacity, purpose: 'check', options };
}

export class ProgramThread {
  /** The batch that is under way. */
  jobs: readonly Job[] = [];
  readonly turns: Turns;
  readonly record: RunRecord;
  readonly control: ThreadControl;
  readonly checker: Checker;
  private job!: Job;
  private calls: Call[] = [];
  private context!: AttachContext;
  private target!: CallTarget;
  private wearing: WearThread | undefined;
  private vetted = false;
  /** Whether this thread has operations that it has not closed. */
  private open = false;
  /** Whether its calls in this run go through the event loop, since one of them has returned a promise. */
  private awaits = false;
  /** The call that is under way, or else the name of what is. */
  private doing: number | string = '';

  constructor(private readonly parts: ThreadParts) {
    this.turns = parts.turns;
    this.record = parts.record;
    this.control = parts.control;
    this.checker = parts.checker;
    if (!parts.inlet) return;
    // A worker that really exits must be replaced, which would make shrinking slow.
    const { exit } = process;
    process.exit = (code) =>
      ['import', 'create', 'ports'].includes(heartbeat.operation ?? '') ? exit(code) : this.exit(code);
    process.on('uncaughtException', this.uncaught);
  }

  /** This thread's operations, once it has attached. */
  get operations(): Operations {
    return this.target.operations;
  }

  private receive(): void {
    const job = this.jobs[this.record.job];
    const { shared, ports } = receive(this.parts.inlet as MessagePort);
    makeRoomFor(shared);
    const { setup } = job.program;
    const { thread } = this.turns;
    const role = assignRoles(subject.roles ?? [], setup.threads)[thread]?.name;
    this.job = job;
    this.calls = callsOf(job.program);
    this.context = { ...contextOf(setup, this.parts.options), thread, role, ports };
    this.vetted = false;
    this.turns.threads = setup.threads;
    this.control.start(job, shared);
  }

  /** Does as thread 0 says, until it says to leave. */
  async assist(): Promise<void> {
    for (;;) {
      const waiting = this.turns.next();
      if (waiting) await waiting;
      const { order } = this.turns;
      const work = this.obey(order);
      if (isPromise(work)) await work;
      // In a race, the mode passes the turn.
      if (order !== Order.Race) this.turns.pass(0);
      if (order === Order.Leave) return;
    }
  }

  /** Returns a promise only where the subject did. */
  obey(order: number): MaybePromise<unknown> {
    if (order >= 0) return this.call(order, 0);
    if (order === Order.Race) return this.control.race(this.race);
    if (order === Order.Attach) return this.begin();
    if (order === Order.Keep) return this.record.open();
    if (order === Order.Wear) return this.wear();
    if (order === Order.Close) return this.end();
    return order === Order.Receive ? this.receive() : undefined;
  }

  /** Whether the other threads need a turn at the end of a run. Those of one role have the same operations. */
  get mustClose(): boolean {
    return Boolean(this.operations.close || subject.roles || this.record.promised);
  }

  /** Adds the subject's counters to `total`. */
  count(total: Record<string, number>): void {
    const { stats } = this.operations;
    if (typeof stats !== 'function' || !this.open) return;
    this.guard('stats', () => addCounters(total, stats.call(this.operations)?.counters));
  }

  /** Ends the run because the subject called `process.exit`. */
  private exit(code: unknown): never {
    const stack = subjectStack(new Error().stack);
    this.report('exit', `called process.exit(${code ?? ''})`, stack);
    throw ABANDONED;
  }

  /** Starts this thread's part in a run. */
  private begin(): MaybePromise<void> {
    const { context, calls } = this;
    this.record.open();
    this.open = this.awaits = false;
    this.wearing = undefined;
    reseed(context.seed, context.thread + 1);
    if (calls.some(({ lifeCycle, op, thread }) => lifeCycle && op === 'attach' && thread === context.thread))
      return;
    return this.guard('attach', () => this.attach());
  }

  wornCalls(program: Program): WornCalls {
    return new WornCalls(this.parts.wear as WearKind, program, subject);
  }

  private wear(): MaybePromise<unknown> {
    const { program } = this.job;
    this.doing = 'wear';
    try {
      this.wearing ??= new WearThread(this.wornCalls(program), this.parts);
      const turn = steps(this.wearing.takeTurn(this.target, program.wear?.calls ?? 0));
      return isPromise(turn) ? turn.then(() => heartbeat.beat(), this.failed) : heartbeat.beat();
    } catch (thrown) {
      return this.failed(thrown);
    }
  }

  private end(): MaybePromise<void> {
    // What the subject has left to the event loop must not spill into the next run.
    const { promised } = this.record;
    return this.guard('close', () => (promised ? Promise.resolve(this.close()) : this.close()));
  }

  private attach(): MaybePromise<void> {
    const { context, control, record } = this;
    return andThen(subject.attach(control.copy(), context), (operations) => {
      if (!this.vetted) vetOperations(subject, operations, context.role);
      this.vetted = this.open = true;
      this.target = new SharedTarget(
        subject,
        operations as Operations,
        context,
        this.job.program,
        record,
        control,
      );
    });
  }

  private close(): MaybePromise<void> {
    if (!this.open) return;
    this.open = false;
    return andThen(this.operations.close?.(), () => {});
  }

  private guard(name: string, action: () => unknown): MaybePromise<void> {
    this.doing = name;
    heartbeat.enter(name);
    try {
      this.control.enter(undefined, 0);
      const result = action();
      if (isPromise(result)) return this.control.settle(result).then(() => heartbeat.beat(), this.caught);
    } catch (thrown) {
      this.caught(thrown);
    }
    return heartbeat.beat();
  }

  private readonly race = (from = 0): MaybePromise<void> => {
    const { prefix, race } = this.job.program;
    for (let place = from; place < race.length; place++) {
      if (race[place].thread !== this.turns.thread) continue;
      const returned = this.call(prefix.length + place, 1 << place);
      if (returned !== true)
        return andThen(returned, (goesOn) => (goesOn ? this.race(place + 1) : undefined));
    }
  };

  /** Says whether the call returned. */
  private call(number: number, bit: number): MaybePromise<boolean> {
    const call = this.calls[number];
    try {
      this.control.enter(number, bit);
      this.doing = number;
      heartbeat.enter(call.op);
      this.record.begin(number);
      const result = this.perform(call);
      if (!this.awaits && !isPromise(result)) return this.returned(number, bit, result);
      this.awaits = true;
      this.record.notePromise();
      return this.control
        .settle(Promise.resolve(result).catch((thrown) => this.threw(call, thrown)))
        .then((value) => this.returned(number, bit, value))
        .catch(this.failed);
    } catch (thrown) {
      return this.failed(thrown);
    }
  }

  private perform(call: Call): unknown {
    if (call.lifeCycle) return call.op === 'attach' ? this.attach() : this.close();
    try {
      return this.checker.perform(call, this.target);
    } catch (thrown) {
      return this.threw(call, thrown);
    }
  }

  private threw(call: Call, thrown: unknown): unknown {
    if (call.mayThrow && !this.record.failed && !isOutOfMemory(thrown)) return THREW;
    throw thrown;
  }

  private returned(number: number, bit: number, result: unknown): true {
    this.control.returning();
    this.record.end(number, bit, result);
    this.control.leave();
    heartbeat.beat();
    return true;
  }

  private readonly failed = (thrown: unknown): false => {
    this.caught(thrown);
    this.control.leave();
    heartbeat.beat();
    return false;
  };

  /** For what a timer or a promise that nobody awaits has thrown. */
  private readonly uncaught = (thrown: unknown): void => {
    if (thrown === ABANDONED || this.record.failed || this.awaits) this.caught(thrown);
    else {
      // It may come from any earlier run, so it ends the worker.
      process.off('uncaughtException', this.uncaught);
      process.nextTick(() => {
        throw thrown;
      });
    }
  };

  private readonly caught = (thrown: unknown): void => {
    if (thrown === ABANDONED) return;
    const { kind, message, stack } = packError(thrown);
    if (kind === 'input') this.record.fail({ refusal: message });
    else if (thrown instanceof FailedAssertion) this.report('assertion', thrown.message, subjectStack(stack));
    else if (thrown instanceof EarlyEntry) this.report('early-entry', message);
    else if (thrown instanceof InvalidResult) this.report('corruption', message);
    else this.report('exception', `threw ${message.slice(0, 1000)}`, subjectStack(stack));
  };

  private report(cause: Cause, detail: string, stack?: string): void {
    const culprit = typeof this.doing === 'number' ? this.doing : undefined;
    const name = culprit === undefined ? (heartbeat.operation ?? this.doing) : this.calls[culprit].op;
    this.record.fail({
      cause,
      culprit,
      stack,
      message: cause === 'assertion' ? detail : `thread ${this.turns.thread}, in ${name}(), ${detail}`,
    });
  }
}
