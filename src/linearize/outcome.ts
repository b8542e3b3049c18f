import type { Shortage } from './budget.js';
import type { Model } from './models/model.js';
import type { Operation } from './operation.js';

export type Verdict = 'linearizable' | 'not-linearizable' | 'unknown';

/** The operations of one key, or all of them where the history is not split. */
export interface Part {
  /** Undefined where the history is not split. */
  key: unknown;
  operations: Operation[];
  initial: unknown;
  /** `unknown` also where the search stopped because another part failed. */
  verdict: Verdict;
  /** A linearization, or the longest start of one that was found. */
  order: Operation[];
}

export interface PossibleState {
  state: unknown;
  description: string;
  /** What the culprit could have returned there: nothing if it is refused, undefined if the model does not say. */
  results: unknown[] | undefined;
}

/** Why a history is not linearizable. It holds the very operation objects that were passed in. */
export interface Explanation {
  /** The key whose operations fail. Undefined where the history is not split. */
  key: unknown;
  /** A longest legal order of that key's operations. It has every one that ended before the culprit did. */
  prefix: Operation[];
  /** The first operation, by its end, that no legal order can include. */
  culprit: Operation;
  /** The states that were possible while the culprit was the next to return. */
  states: PossibleState[];
  /** False if there may be more states than those listed. */
  allStates: boolean;
  /** The distinct results that the model allows the culprit in those states, or earlier in `prefix`. */
  allowed: unknown[];
  /** What is known of the cause, in sentences. */
  causes: string[];
}

/** `model` is the one that the states belong to. */
export type Outcome = { model: Model; parts: Part[] } & (
  | { verdict: 'linearizable' }
  | { verdict: 'not-linearizable'; explanation: Explanation }
  | { verdict: 'unknown'; reason: Shortage }
);
