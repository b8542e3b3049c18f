// The seam between running a program and deciding when each thread runs.
import type { Finding } from '../../kinds/finding.js';
import type { Step } from '../../results/check.js';
import type { Job, JobReport } from './job.js';

/** Thrown through the subject's code to end a run that cannot go on. */
export const ABANDONED = Object.freeze(new Error('threadmill has abandoned this run'));

/** Each thread's part. */
export interface ThreadControl {
  /** Takes up a job, and the structure as it arrived from `create`. */
  start(job: Job, shared: unknown): void;
  /** A copy of the structure for one `attach`, at the start of a run. */
  copy(): unknown;
  /** Before a call, or before `attach` and `close` with no number. `bit` is its place in the race, or 0. */
  enter(call: number | undefined, bit: number): void;
  leave(): void;
  /** Runs this thread's racing calls. On thread 0, it returns once every thread has. */
  race(calls: () => void): void;
  /** Lets go of the structure, and returns the steps of a replay, each with its place in time. */
  stop(): [number, Step][];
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
  summary(): Partial<JobReport> & Pick<Finding, 'schedule'>;
}

/** A mode, as one worker has it. */
export interface ModeParts {
  control: ThreadControl;
  plannerFor(job: Job): RunPlanner;
}
