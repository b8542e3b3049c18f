// A concurrent program: what a check runs, shrinks and prints.
import type { Setup } from '../results/check.js';
import type { Wear } from './wear.js';

/** Of any program, and of one that is drawn at random. */
export const MOST_THREADS = 16;
export const MOST_DRAWN_THREADS = 8;
/** A set of racing calls is a bit mask. */
export const MOST_RACING_CALLS = 30;
export const MOST_CALLS = 128;
export const MOST_WORN_CALLS = 10_000_000;

export interface Call {
  thread: number;
  op: string;
  args: unknown[];
  /** The model throws for some calls of this operation, so an exception is a result like any other. */
  mayThrow?: true;
  /** The call is the thread's `attach` or `close`, which otherwise come before and after all calls. */
  lifeCycle?: true;
}

export interface Program {
  setup: Setup;
  /** A long run of calls that comes first. */
  wear?: Wear | undefined;
  /** Run one after another, before the race. */
  prefix: Call[];
  /** Each thread runs its own, in this order, while the others run theirs. */
  race: Call[];
  /** Run one after another, once the race is over. */
  readBack: Call[];
}

export const PLAIN_SETUP: Setup = {
  capacity: 8,
  threads: 2,
  initialCapacity: 2,
  keyType: 'int',
  valueType: 'int',
  valueSize: 8,
  seed: 0,
};

export const PHASES = ['prefix', 'race', 'readBack'] as const;

/** A call's place in this list is its number. */
export function callsOf({ prefix, race, readBack }: Program): Call[] {
  return [...prefix, ...race, ...readBack];
}

/** The same calls with no race. */
export function serial(program: Program): Program {
  return { ...program, prefix: callsOf(program), race: [], readBack: [] };
}

/** Whether no thread makes a call before its `attach`, or after its `close`. */
export function isInOrder(program: Program): boolean {
  const calls = callsOf(program);
  return calls.every(
    (call) =>
      !call.lifeCycle ||
      call === calls[call.op === 'attach' ? 'find' : 'findLast'](({ thread }) => thread === call.thread),
  );
}

/** Leaves out `attach` and `close`, of which a checker knows nothing. */
export function withoutLifeCycle<Made extends { lifeCycle?: true }>(calls: readonly Made[]): Made[] {
  return calls.filter(({ lifeCycle }) => !lifeCycle);
}
