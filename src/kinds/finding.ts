// What a check can find.
import type { Operation } from '../linearize/operation.js';
import type { Cause, Step, Worn } from '../results/check.js';
import type { Program } from './program.js';

/** What is wrong with one run of a program. */
export interface Flaw {
  cause: Cause;
  message: string;
  /** The number of the call at fault. */
  culprit?: number | undefined;
  /** What the model would have let that call return. */
  allowed?: unknown[] | undefined;
  /** The subject's frames, for an exception. */
  stack?: string | undefined;
}

/** Thrown by a checker's `perform` when the subject's own assertion fails. */
export class FailedAssertion extends Error {}

/** A call that began, with its number in the program. */
export interface Performed extends Operation {
  process: number;
  call: number;
  lifeCycle?: true;
}

/** At its `step`, counted from the start of the race, `thread` gives way to `next`. A `next` from `MOST_THREADS` on picks an older value for a read. */
export type Switch = [thread: number, step: number, next: number];

/** Everything that decides how the threads of a race interleave. */
export interface Schedule {
  /** The choices that differ from the scheduler's own. */
  switches: Switch[];
  /** How many fruitless accesses a thread may make before it must give way. */
  patience: number;
  /** Of a schedule that has been run: the step of its thread at which each racing call began. */
  starts?: number[];
}

export interface Finding extends Flaw {
  program: Program;
  history: Performed[];
  schedule?: Schedule | undefined;
  steps?: Step[] | undefined;
  /** What the wear did, where the program has one. */
  worn?: Worn | undefined;
  /** The workers had to be ended, which makes each further try slow. */
  fatal?: boolean;
}
