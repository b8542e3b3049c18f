// What a check can find.
import type { Operation } from './history/operation.js';
import type { Program } from './program.js';

/** Each cause of a finding, and the verdict that it leads to. */
export const VERDICT_OF = {
  'not-linearizable': 'violation',
  'broken-promise': 'violation',
  corruption: 'violation',
  deadlock: 'deadlock',
  'lost-wake-up': 'deadlock',
  livelock: 'deadlock',
  exception: 'crash',
  exit: 'crash',
} as const;

export type Cause = keyof typeof VERDICT_OF;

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

/** A call that began, with its number in the program. */
export interface Performed extends Operation {
  process: number;
  call: number;
}

/** At its `step`, counted from the start of the race, `thread` gives way to `next`. */
export type Switch = [thread: number, step: number, next: number];

/** Everything that decides how the threads of a race interleave. */
export interface Schedule {
  /** The choices that differ from the scheduler's own. */
  switches: Switch[];
  /** How many fruitless accesses a thread may make before it must give way. */
  patience: number;
}

/** One access to shared memory, or the start of a call. */
export interface Step {
  thread: number;
  call: number;
  /** `call`, `read`, `write`, or the name of a function of `Atomics`. */
  action: string;
  /** The view and the index, such as `Int32Array[3]`. */
  target?: string;
  /** The element before the access, and after it where that differs. */
  value?: string;
  written?: string;
  /** Source file and line, and the function there. */
  at?: string;
  in?: string;
  /** Where that function was called. */
  from?: string;
  /** The thread gave way before this access, and never made it. */
  unreached?: true;
}

export interface Finding extends Flaw {
  program: Program;
  history: Performed[];
  schedule?: Schedule | undefined;
  steps?: Step[] | undefined;
  /** The workers had to be ended, which makes each further try slow. */
  fatal?: boolean;
}
