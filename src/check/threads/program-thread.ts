// One thread of a check: it attaches to the structure, makes its calls and writes down what they return.
import type { MessagePort } from 'node:worker_threads';
import { InputError } from '../../base/errors.js';
import { reseed } from '../../instrument/determinism.js';
import { type CallTarget, type Checker, type Operations, THREW } from '../../kinds/checker.js';
import { type Call, callsOf } from '../../kinds/program.js';
import { subjectStack } from '../../platform/frames.js';
import type { Setup } from '../../results/check.js';
import type { CreateContext } from '../../subjects/contract/common.js';
import type { AttachContext } from '../../subjects/contract/index.js';
import { attachSubject, refusePromise } from '../../subjects/load.js';
import { assignRoles } from '../../subjects/roles.js';
import { InvalidResult, packError } from '../../workers/fault.js';
import { receive, subject } from '../../workers/life-cycle.js';
import { heartbeat } from '../../workers/serve.js';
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
}

export interface ThreadParts {
  turns: Turns;
  record: RunRecord;
  control: ThreadControl;
  checker: Checker;
  /** Where structures arrive. A set-up thread has none. */
  inlet: MessagePort | undefined;
  options: CreateContext['options'];
}

export function contextOf(setup: Setup, options: CreateContext['options']): CreateContext {
  return { ...setup, purpose: 'check', options };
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
  private vetted = false;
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
      this.turns.take();
      const { order } = this.turns;
      const work = this.obey(order);
      if (work) await work;
      // In a race, the mode passes the turn.
      if (order !== Order.Race) this.turns.pass(0);
      if (order === Order.Leave) return;
    }
  }

  /** Returns a promise only where the subject did. */
  obey(order: number): Promise<void> | undefined {
    if (order >= 0) this.call(order, 0);
    else if (order === Order.Race) this.control.race(this.race);
    else if (order === Order.Receive) this.receive();
    else if (order === Order.Attach) return this.attach();
    else if (order === Order.Close) return this.guard('close', () => this.operations.close?.());
    return undefined;
  }

  /** Adds the subject's counters to `total`. */
  count(total: Record<string, number>): void {
    const { stats } = this.operations;
    if (typeof stats !== 'function') return;
    this.guard('stats', () => addCounters(total, stats.call(this.operations)?.counters));
  }

  /** Ends the run because the subject called `process.exit`. */
  private exit(code: unknown): never {
    const stack = subjectStack(new Error().stack);
    this.report('exit', `called process.exit(${code ?? ''})`, stack);
    throw ABANDONED;
  }

  private attach(): Promise<void> | undefined {
    const { context } = this;
    const keep = (operations: unknown): void => {
      this.target = { subject, operations: operations as Operations, scratch: this.record.scratch, context };
      this.vetted = true;
    };
    this.record.open();
    reseed(context.seed, context.thread + 1);
    return this.guard('attach', () => {
      const shared = this.control.copy();
      const made = this.vetted ? subject.attach(shared, context) : attachSubject(subject, shared, context);
      return made instanceof Promise ? made.then(keep) : keep(made);
    });
  }

  private guard(name: string, action: () => unknown): Promise<void> | undefined {
    this.doing = name;
    heartbeat.enter(name);
    try {
      this.control.enter(undefined, 0);
      const result = action();
      if (result instanceof Promise) return result.then(() => heartbeat.beat(), this.caught);
    } catch (thrown) {
      this.caught(thrown);
    }
    heartbeat.beat();
    return undefined;
  }

  private readonly race = (): void => {
    const { prefix, race } = this.job.program;
    for (let place = 0; place < race.length; place++) {
      if (race[place].thread === this.turns.thread && !this.call(prefix.length + place, 1 << place)) return;
    }
  };

  private call(number: number, bit: number): boolean {
    const call = this.calls[number];
    try {
      this.control.enter(number, bit);
      this.doing = number;
      heartbeat.enter(call.op);
      this.record.begin(number);
      const result = this.perform(call);
      if (typeof result === 'object') refusePromise(subject, call.op, result);
      this.record.end(number, bit, result);
      return true;
    } catch (thrown) {
      this.caught(thrown);
      return false;
    } finally {
      this.control.leave();
      heartbeat.beat();
    }
  }

  private perform(call: Call): unknown {
    try {
      return this.checker.perform(call, this.target);
    } catch (thrown) {
      if (call.mayThrow && !this.record.failed) return THREW;
      throw thrown;
    }
  }

  private readonly caught = (thrown: unknown): void => {
    if (thrown === ABANDONED) return;
    const { message, stack } = packError(thrown);
    if (thrown instanceof InputError) this.record.fail({ refusal: message });
    else if (thrown instanceof InvalidResult) this.report('corruption', message);
    else this.report('exception', `threw ${message.slice(0, 1000)}`, subjectStack(stack));
  };

  private report(cause: 'exit' | 'corruption' | 'exception', detail: string, stack?: string): void {
    const culprit = typeof this.doing === 'number' ? this.doing : undefined;
    const name = culprit === undefined ? this.doing : this.calls[culprit].op;
    this.record.fail({
      cause,
      culprit,
      stack,
      message: `thread ${this.turns.thread}, in ${name}(), ${detail}`,
    });
  }
}
