// Wear: a long run of calls, one at a time, that brings a structure to states which a short program cannot reach.
//
// A replay token holds only the `Wear`, and the calls are made again from it. So the calls that a
// `Wearer` gives for a `Wear` are part of the token's format, and must never change.
import type { Random } from '../base/random.js';
import type { Setup } from '../results/check.js';
import type { Subject } from '../subjects/contract/index.js';
import type { CallTarget, Facts, Request } from './checker.js';

/** From the simplest: the contents only grow; they grow large and shrink, over and over; they stay small. */
export const WEAR_STYLES = ['fill', 'large', 'small'] as const;
export type WearStyle = (typeof WEAR_STYLES)[number];

export interface Wear<Plan = unknown> {
  style: WearStyle;
  calls: number;
  /** Without it, the threads take turns. */
  oneThread?: true | undefined;
  plan: Plan;
}

/** A call, and what it must return. `UNCHECKED` allows anything. */
export interface Expected extends Request {
  result: unknown;
}

/** Makes the calls of one wear, and keeps a model of what they leave. It never looks at a real result. */
export interface Wearer {
  next(): Expected;
  /** Whether a result says that there is no room. That ends the wear, and is no finding. */
  refuses(call: Request, result: unknown): boolean;
  /** In place of the checker's. `ledger` is shared by the threads. */
  perform?(call: Request, target: CallTarget, ledger: Int32Array): unknown;
  /** Calls that take a new model to the present state, as far as `later` calls can tell. */
  history(later: readonly Request[]): Expected[];
  /** Two threads' calls around `last`, which `next` has just given, and calls to follow. None may have to wait. */
  race(last: Request, random: Random): [Request[], Request[], readBack: Request[]] | undefined;
}

export const LEDGER_WORDS = 4096;

export interface WearKind<Plan = unknown> {
  /** Set where a subject's bounds are not known, so that it is worn only on request. */
  onRequest?: boolean;
  /** On the main thread. Returns nothing for a subject or a style that cannot be worn. */
  plan(facts: Facts, style: WearStyle): { plan: Plan; setup: Partial<Setup>; mostCalls?: number } | undefined;
  start(wear: Wear<Plan>, setup: Setup, random: Random, subject: Subject): Wearer;
}

/** Says whether contents should grow now. They swell to `peak` and then empty, again and again. */
export function swelling(peak: number): (size: number) => boolean {
  let growing = true;
  return (size) => {
    if (size >= peak || size === 0) growing = size === 0;
    return growing;
  };
}

/** The `number`-th value of a wear, counted from 1. No two are equal. */
export function wornValue(number: number, { valueType }: Setup): number | string | Uint8Array {
  if (valueType === 'int') return number;
  const text = `${number.toString(36)}-`.padEnd(6 + (number % 4) * 6, 'x');
  return valueType === 'string' ? text : Uint8Array.from(text, (letter) => letter.charCodeAt(0));
}

export const WORN_VALUE_SIZE = 24;
