// A concurrent program: what a check runs, shrinks and prints.
import type { Setup } from '../results/check.js';

export const MOST_THREADS = 8;
/** A set of racing calls is a bit mask. */
export const MOST_RACING_CALLS = 30;
export const MOST_CALLS = 128;

export interface Call {
  thread: number;
  op: string;
  args: unknown[];
  /** The model throws for some calls of this operation, so an exception is a result like any other. */
  mayThrow?: true;
}

export interface Program {
  setup: Setup;
  /** Run one after another, before the race. */
  prefix: Call[];
  /** Each thread runs its own, in this order, while the others run theirs. */
  race: Call[];
  /** Run one after another, once the race is over. */
  readBack: Call[];
}

export const PHASES = ['prefix', 'race', 'readBack'] as const;

/** A call's place in this list is its number. */
export function callsOf({ prefix, race, readBack }: Program): Call[] {
  return [...prefix, ...race, ...readBack];
}

/** The same calls with no race. */
export function serial(program: Program): Program {
  return { setup: program.setup, prefix: callsOf(program), race: [], readBack: [] };
}
