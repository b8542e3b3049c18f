// A critical section of a lock or a semaphore: get in, do something, and get out.
import { heartbeat } from '../../workers/serve.js';
import type { Operations } from '../checker.js';
import { EarlyEntry } from '../early-entry.js';
import { isPromise, type MaybePromise } from '../maybe-async.js';

/** One way into a critical section. */
export interface Way {
  enter: string;
  /** Without it, `enter` takes the body as a callback. */
  leave?: string;
  /** It may refuse in place of waiting. */
  tries?: boolean;
  /** Both calls take a number of permits. */
  counts?: boolean;
  /** Others may be inside that also only read. */
  reads?: boolean;
}

type Body = () => MaybePromise<void>;

/** What runs inside a checked section. It returns what it finds wrong, to continue "thread 1, in lock(), ...". */
type Inspection = () => MaybePromise<string | undefined>;

// The closures and the awaits are in methods of their own, so that a synchronous subject does not pay for them.
export class Section {
  /** Whether the subject has answered with a promise. */
  isAsync = false;
  private readonly enter: Operations[string];
  private readonly leave: Operations[string];
  private readonly entering: number;
  private readonly leaving: number;
  private readonly counts: boolean;
  private readonly tries: boolean;
  private body: Body = () => {};
  private bodies = 0;

  constructor(
    readonly way: Way,
    operations: Operations,
  ) {
    this.enter = operations[way.enter].bind(operations);
    this.leave = way.leave && operations[way.leave].bind(operations);
    this.entering = heartbeat.activity(way.enter);
    this.leaving = heartbeat.activity(way.leave ?? way.enter);
    this.counts = way.counts === true;
    this.tries = way.tries === true;
  }

  /** Runs `body` inside. Returns false if the subject refused. */
  run(count: number, body: Body): MaybePromise<boolean> {
    heartbeat.beat(this.entering);
    if (this.leave === undefined) return this.around(body);
    const held = this.counts ? this.enter(count) : this.enter();
    return isPromise(held) ? this.insideLater(held, count, body) : this.inside(held, count, body);
  }

  /** As `run`. A fault is thrown only after the way out, so that the other threads are not left waiting. */
  check(count: number, inspect: Inspection): MaybePromise<boolean> {
    let fault: string | undefined;
    const note = (found: string | undefined): void => {
      fault = found;
    };
    const conclude = (entered: boolean): boolean => (fault === undefined ? entered : this.refuse(fault));
    // A lock that has let two in may well throw when the second leaves.
    const recover = (thrown: unknown): never => {
      if (fault === undefined) throw thrown;
      return this.refuse(fault);
    };
    let entered: MaybePromise<boolean>;
    try {
      entered = this.run(count, () => {
        const found = inspect();
        return isPromise(found) ? found.then(note) : note(found);
      });
    } catch (thrown) {
      return recover(thrown);
    }
    return isPromise(entered) ? entered.then(conclude, recover) : conclude(entered);
  }

  private refuse(fault: string): never {
    heartbeat.beat(this.entering);
    throw new EarlyEntry(fault);
  }

  private inside(held: unknown, count: number, body: Body): MaybePromise<boolean> {
    if (this.tries && (held === false || held === undefined || held === null)) return false;
    const work = body();
    return isPromise(work) ? this.outLater(work, count, held) : this.out(count, held);
  }

  private out(count: number, held: unknown): MaybePromise<boolean> {
    heartbeat.beat(this.leaving);
    const left = this.counts ? this.leave(count, held) : this.leave(held);
    return isPromise(left) ? this.endLater(left) : true;
  }

  private async insideLater(held: Promise<unknown>, count: number, body: Body): Promise<boolean> {
    this.isAsync = true;
    return this.inside(await held, count, body);
  }

  private async outLater(work: Promise<unknown>, count: number, held: unknown): Promise<boolean> {
    await work;
    return this.out(count, held);
  }

  private async endLater(ending: Promise<unknown>): Promise<boolean> {
    this.isAsync = true;
    await ending;
    return this.leave !== undefined || this.ranOnce();
  }

  private around(body: Body): MaybePromise<boolean> {
    this.body = body;
    this.bodies = 0;
    const ending = this.enter(this.callback);
    return isPromise(ending) ? this.endLater(ending) : this.ranOnce();
  }

  private readonly callback = (): MaybePromise<void> => {
    this.bodies++;
    return this.body();
  };

  private ranOnce(): boolean {
    if (this.bodies === 1) return true;
    return this.refuse(
      this.bodies === 0
        ? 'returned before it had run its callback. If it runs it later, return a promise for that'
        : `ran its callback ${this.bodies} times`,
    );
  }
}
