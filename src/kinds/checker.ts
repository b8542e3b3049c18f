// The seam between a kind of subject and the checker's machinery, which knows no kind.

import { linearize, type Model, UNCHECKED } from '../linearize/index.js';
import type { Setup } from '../results/check.js';
import type { AttachContext, Subject } from '../subjects/contract/index.js';
import type { SubjectInfo } from '../subjects/load.js';
import type { Flaw, Performed } from './finding.js';
import type { Call, Program } from './program.js';

/** What `attach` returned. Its methods are looked up by name, and only where the subject has them. */
// biome-ignore lint/suspicious/noExplicitAny: each kind knows the signatures of its own operations.
export type Operations = Record<string, any>;

/** The result of a call that threw where the model may. */
export const THREW = '(throws)';

/** What a subject turned out to offer. */
export interface Facts extends SubjectInfo {
  methods: string[];
  closes: boolean;
  /** What the checker's own `survey` returned. */
  surveyed?: unknown;
}

/** A call with no thread yet. */
export type Request = Omit<Call, 'thread'>;

/**
 * Fills in one program. Its randomness is small whole numbers that fast-check draws:
 * the choices that the builder was made with, and `a` and `b` for each call. Zero means the simplest choice.
 */
export interface ProgramBuilder {
  /** Calls that come before those that are drawn. Called first. */
  opening?(): Request[];
  /** The operations to draw from. One that is listed twice is drawn twice as often. */
  operations(phase: 'prefix' | 'race'): string[];
  /** Called in the order of the program. */
  request(op: string, a: number, b: number, phase: 'prefix' | 'race'): Request;
  /** The calls that show what the race left behind. */
  readBack(): Request[];
  /** Called last. */
  setup(): Partial<Setup>;
}

export interface SmallPrograms {
  /** Continues "all 2-thread programs of up to 2 calls". */
  description: string;
  setup: Partial<Setup>;
  /** The calls to choose from. `value` differs for each call of a program. */
  choices(value: number): Request[];
  readBack: Request[];
}

export interface ProgramGenerator {
  builder(choices: readonly number[]): ProgramBuilder;
  /** The subject's method that a role needs for an operation, where their names differ. */
  methodOf?(op: string): string;
  /** What small programs are made of, so that all of them can be run. */
  small?: SmallPrograms;
  /** Whether some calls block, so that each program must go through `mend`. */
  blocks?: boolean;
  /** What the reader of the report should know. */
  notes?: string[];
}

/** For a kind whose subjects bring their own program. */
export interface OnlyProgram {
  only: Program;
}

/** Runs calls one after another on a new structure. Returns their history, unless something was wrong with it. */
export type RunSerially = (setup: Partial<Setup>, requests: Request[]) => Promise<Performed[] | undefined>;

/** What a call is made on. */
export interface CallTarget {
  subject: Subject;
  operations: Operations;
  context: AttachContext;
  /** Shared by the threads, unseen by the explorer, and zero at the start of a run. */
  scratch: Int32Array;
  /** Shared, zero at the start of a run, and seen by the explorer like the subject's own memory. */
  probe: Int32Array;
  /** Tells the explorer that `scratch` passes something on: what follows `receive` happens after `send` of that number. */
  handOver(step: 'send' | 'receive', number: number): void;
  /** What the racing calls returned, for a call after the race. */
  results(): unknown[];
}

export interface Checker {
  /** Checkers that stand in for this one. Their keys are saved in replay tokens, so they never change. */
  variants?: Record<string, Checker>;
  /** The key of the variant that checks a subject, if any does. */
  variantFor?(info: SubjectInfo): string | undefined;
  /** Set where each thread makes one call, with no order between the threads. Every list of results is then reported. */
  listsOutcomes?: boolean;
  /** In a worker, once: what `prepare` must know of the subject's own fields. */
  survey?(subject: Subject, seed: number): Promise<unknown>;
  /** On the main thread, once for each subject. */
  prepare(facts: Facts, runSerially: RunSerially): Promise<ProgramGenerator | OnlyProgram>;
  /** In a worker: makes one call, and returns its result or a promise of it. */
  perform(call: Call, target: CallTarget): unknown;
  /** In a worker: what is wrong with a run in which every call returned, if anything. */
  judge(history: Performed[], program: Program, subject: Subject): Flaw | undefined;
  /** In a worker, for a subject with operations that block: drops calls until every wait must end. */
  mend?(program: Program, subject: Subject): Program;
  /** A history as `verify` reads it, and the name of its built-in model. */
  portable?(history: Performed[]): { operations: Performed[]; model?: string };
}

/** One of `options`, by a drawn number. */
export function pick<T>(options: readonly T[], choice: number): T {
  return options[choice % options.length];
}

/** Adapters often mask by their capacity. */
export function powerOfTwoFrom(least: number): number {
  return 2 ** Math.ceil(Math.log2(Math.max(2, least)));
}

export function overlap(a: Performed, b: Performed): boolean {
  return a !== b && a.start <= b.end && b.start <= a.end;
}

/** The flaw in a history that `model` cannot explain. */
export function unlessLinearizable(model: Model, history: readonly Performed[]): Flaw | undefined {
  const outcome = linearize(model, history);
  if (outcome.verdict === 'linearizable') return undefined;
  if (outcome.verdict === 'unknown') throw new Error(`the checker ran out of ${outcome.reason}`);
  const { culprit, allowed } = outcome.explanation;
  return {
    cause: 'not-linearizable',
    message: 'no order of these calls, made one at a time, gives these results',
    culprit: (culprit as Performed).call,
    allowed: allowed.filter((result) => result !== UNCHECKED),
  };
}
