// One thread of a check: it attaches to the structure, makes its calls and writes down what they return.
import { type MessagePort, receiveMessageOnPort } from 'node:worker_threads';
import { InputError } from '../../base/errors.js';
import { reseed } from '../../instrument/determinism.js';
import { type Kind, type Operations, type Stage, THREW } from '../../kinds/checker.js';
import { KINDS } from '../../kinds/index.js';
import { type Call, callsOf } from '../../kinds/program.js';
import { subjectFrames } from '../../platform/frames.js';
import type { AttachContext, Subject } from '../../subjects/contract/index.js';
import { attachSubject, refusePromise } from '../../subjects/load.js';
import { assignRoles } from '../../subjects/roles.js';
import { InvalidResult, packError } from '../../workers/fault.js';
import { pulse } from '../../workers/serve.js';
import { contextOf, type Delivery } from './factory.js';
import { addCounters, type Job } from './job.js';
import { ABANDONED, type Pacer } from './mode.js';
import { makeRoomFor } from './old-structures.js';
import type { Sheet } from './run-record.js';
import type { Baton } from './turns.js';

/** What thread 0 can tell a thread to do. An order of zero or more is the number of a call. */
export enum Order {
  Attach = -1,
  Race = -2,
  Close = -3,
  Leave = -4,
  /** Take up the sheet's job, and the structure that has just been sent. */
  Receive = -5,
}

export interface Equipment {
  baton: Baton;
  sheet: Sheet;
  pacer: Pacer;
  /** Where structures arrive. */
  inlet: MessagePort;
}

export class Lane {
  /** The batch that is under way. */
  jobs: readonly Job[] = [];
  readonly baton: Baton;
  readonly sheet: Sheet;
  readonly pacer: Pacer;
  private readonly inlet: MessagePort;
  private kind!: Kind;
  private job!: Job;
  private calls: Call[] = [];
  private context!: AttachContext;
  private stage!: Stage;
  private vetted = false;
  /** The call that is under way, or else the name of what is. */
  private doing: number | string = '';

  constructor(
    readonly subject: Subject,
    { baton, sheet, pacer, inlet }: Equipment,
  ) {
    this.baton = baton;
    this.sheet = sheet;
    this.pacer = pacer;
    this.inlet = inlet;
    // A worker that really exits must be replaced, which would make shrinking slow.
    const { exit } = process;
    process.exit = (code) => (pulse.operation === 'create' ? exit(code) : this.exit(code));
  }

  /** This thread's operations, once it has attached. */
  get operations(): Operations {
    return this.stage.operations;
  }

  private receive(): void {
    const job = this.jobs[this.sheet.job];
    const { shared, ports } = (receiveMessageOnPort(this.inlet) as { message: Delivery }).message;
    makeRoomFor(shared);
    const { setup } = job.program;
    const { thread } = this.baton;
    const role = assignRoles(this.subject.roles ?? [], setup.threads)[thread]?.name;
    this.job = job;
    this.kind = KINDS[job.kind];
    this.calls = callsOf(job.program);
    this.context = { ...contextOf(setup), thread, role, ports: ports };
    this.vetted = false;
    this.baton.threads = setup.threads;
    this.pacer.start(job, shared);
  }

  /** Does as thread 0 says, until it says to leave. */
  async assist(): Promise<void> {
    for (;;) {
      this.baton.take();
      const { order } = this.baton;
      const work = this.obey(order);
      if (work) await work;
      // In a race, the pacer passes the baton.
      if (order !== Order.Race) this.baton.pass(0);
      if (order === Order.Leave) return;
    }
  }

  /** Returns a promise only where the subject did. */
  obey(order: number): Promise<void> | undefined {
    if (order >= 0) this.call(order, 0);
    else if (order === Order.Race) this.pacer.race(this.race);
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
    const stack = subjectFrames(new Error().stack ?? '');
    this.report('exit', `called process.exit(${code ?? ''})`, stack);
    throw ABANDONED;
  }

  private attach(): Promise<void> | undefined {
    const { subject, context } = this;
    const keep = (operations: unknown): void => {
      this.stage = { subject, operations: operations as Operations, scratch: this.sheet.scratch, context };
      this.vetted = true;
    };
    this.sheet.open();
    reseed(context.seed, context.thread + 1);
    return this.guard('attach', () => {
      const shared = this.pacer.copy();
      const made = this.vetted ? subject.attach(shared, context) : attachSubject(subject, shared, context);
      return made instanceof Promise ? made.then(keep) : keep(made);
    });
  }

  private guard(name: string, action: () => unknown): Promise<void> | undefined {
    this.doing = name;
    pulse.enter(name);
    try {
      this.pacer.enter(undefined, 0);
      const result = action();
      if (result instanceof Promise) return result.then(undefined, this.caught);
    } catch (thrown) {
      this.caught(thrown);
    }
    return undefined;
  }

  private readonly race = (): void => {
    const { prefix, race } = this.job.program;
    for (let place = 0; place < race.length; place++) {
      if (race[place].thread === this.baton.thread && !this.call(prefix.length + place, 1 << place)) return;
    }
  };

  private call(number: number, bit: number): boolean {
    const call = this.calls[number];
    try {
      this.pacer.enter(number, bit);
      this.doing = number;
      pulse.enter(call.op);
      this.sheet.begin(number);
      const result = this.perform(call);
      if (typeof result === 'object') refusePromise(this.subject, call.op, result);
      this.sheet.end(number, bit, result);
      return true;
    } catch (thrown) {
      this.caught(thrown);
      return false;
    } finally {
      this.pacer.leave();
      pulse.beat();
    }
  }

  private perform(call: Call): unknown {
    try {
      return this.kind.perform(call, this.stage);
    } catch (thrown) {
      if (call.mayThrow && !this.sheet.failed) return THREW;
      throw thrown;
    }
  }

  private readonly caught = (thrown: unknown): void => {
    if (thrown === ABANDONED) return;
    const { message, stack } = packError(thrown);
    if (thrown instanceof InputError) this.sheet.fail({ refusal: message });
    else if (thrown instanceof InvalidResult) this.report('corruption', message);
    else this.report('exception', `threw ${message.slice(0, 1000)}`, stack && subjectFrames(stack));
  };

  private report(cause: 'exit' | 'corruption' | 'exception', detail: string, stack?: string): void {
    const culprit = typeof this.doing === 'number' ? this.doing : undefined;
    const name = culprit === undefined ? this.doing : this.calls[culprit].op;
    this.sheet.fail({
      cause,
      culprit,
      stack,
      message: `thread ${this.baton.thread}, in ${name}(), ${detail}`,
    });
  }
}
