// The seam between running a program and deciding when each thread runs.

import type { CallTarget, Checker } from '../../kinds/checker.js';
import type { Schedule } from '../../kinds/finding.js';
import type { MaybePromise } from '../../kinds/maybe-async.js';
import type { Step } from '../../results/check.js';
import type { CheckMemory, Job, JobReport, Target } from './job.js';
import type { RunRecord } from './run-record.js';
import type { Turns } from './turns.js';

/** Thrown through the subject's code to end a run that cannot go on. */
export const ABANDONED = Object.freeze(new Error('threadmill has abandoned this run'));

/** In place of a call's number, during a wear. */
export const WEAR_CALL = -1;

/** A step with its place in time, which all threads share, and that of a write that it races with. */
export interface TimedStep {
  time: number;
  step: Step;
  rival?: number;
}

/** Each thread's part. */
export interface ThreadControl {
  /** Takes up a job, and the structure as it arrived from `create`. */
  start(job: Job, shared: unknown): void;
  /** A copy of the structure for one `attach`, at the start of a run. */
  copy(): unknown;
  /** The words that a checker may use as the subject would. */
  readonly probe: Int32Array;
  /** Before a call, or before `attach` and `close` with no number. `bit` is its place in the race, or 0. */
  enter(call: number | undefined, bit: number): void;
  /** Runs this thread's event loop until the promise of a call has settled, and then as far as the call has set it going. */
  settle(promise: Promise<unknown>): Promise<unknown>;
  /** Just before a call's return is recorded. */
  returning(): void;
  leave(): void;
  handOver: CallTarget['handOver'];
  /** After a call of a wear: its accesses if it did something new, and otherwise 0. */
  wasRare(op: string): number;
  /** The checker uses memory that the explorer cannot see. */
  usesScratch(): void;
  /** Runs this thread's racing calls. On thread 0, it ends once every thread has. */
  race(calls: () => MaybePromise<void>): MaybePromise<void>;
  /** Lets go of the structure, and returns the steps of a replay, each with its place in time. */
  stop(): TimedStep[];
}

/** Thread 0's part, for one job. */
export interface RunPlanner {
  /** Called with each structure from `create`, before its first run. */
  adopt(): void;
  /** Plans a run. Returns false if there is none left. */
  next(): boolean;
  /** Puts shared memory back as `create` left it. Returns false where it cannot. */
  rewind(): boolean;
  /** What only this mode knows. */
  summary(): Partial<JobReport>;
  /** What repeats the last run, where anything can. */
  schedule(): Schedule | undefined;
}

/** What a mode is started with, before the subject loads. */
export interface ModeSettings {
  memory: CheckMemory;
  turns: Turns;
  record: RunRecord;
  target: Target;
  checker: Checker;
  loaded(): boolean;
}

/** A mode, as one worker has it. */
export interface ModeParts {
  control: ThreadControl;
  plannerFor(job: Job): RunPlanner;
}
