// The seam between a data structure's meaning and the checker, which knows no data structure.
import type { Budget } from '../budget.js';
import type { Operation } from '../operation.js';

/** What `step` returns when the operation cannot take effect in that state, or not with that result. */
export const REFUSED: unique symbol = Symbol.for('threadmill.refused');
export type Refused = typeof REFUSED;

/** What an operation takes, so that a file's entries can be read and refused. */
export interface Signature {
  /** The names of the arguments. */
  parameters: readonly string[];
  /** Whether arguments may be left out. */
  optional?: boolean;
  /** Whether an `:ok`'s value is the result even where it repeats the invocation's. */
  answers?: boolean;
  /** Whether the call is a question, so that an `:ok` with another value than the invocation's does not mean `okMeans`. */
  asks?: boolean;
  /** For a call with no result of its own: the `:ok`'s value is the argument where the invocation has nil, or always. */
  okValue?: 'fills' | 'replaces';
  /** The result that a bare `:ok` stands for, such as `true` for a compare-and-set. */
  okMeans?: unknown;
  /** What is wrong with the arguments or the result, if anything. */
  fault?(operation: Operation): string | undefined;
}

/** Another model for the same operations, with fewer states, that can order exactly the same sets of them. */
export interface Shortcut {
  model: Model;
  /** Turns an order that is legal in that model into one that is legal in the real one. */
  realise(order: readonly Operation[]): Operation[];
}

export const IMPOSSIBLE = 'impossible';
/** A legal order, the proof that there is none, or undefined for neither. */
export type Answer = Operation[] | typeof IMPOSSIBLE | undefined;

export type Access = readonly [kind: 'read' | 'write' | 'append', key: unknown, value: unknown];

/** A state as named cells, which change only by writes and appends. */
export interface Cells<State = unknown> {
  /** A read is listed only if its result is known. */
  accessesOf(operation: Operation): readonly Access[];
  valueIn(state: State, key: unknown): unknown;
  /** False only if no appends can make a cell that holds `value` read as `result`. */
  leadsTo(value: unknown, result: unknown): boolean;
}

/** A sequential specification. Its functions are pure: they never change a state. */
export interface Model<State = unknown> {
  name: string;
  /** The state at the start. Where the model has `keyOf`, it is the state of that one key. */
  init(key?: unknown): State;
  /** The state after the operation. Its result counts only where `hasResult(operation)`. */
  step(state: State, operation: Operation): State | Refused;
  /** The results that the operation may give in this state: none if it cannot take effect there. */
  results?(state: State, operation: Operation): unknown[];
  /** Operations with different keys never affect each other, so each key is checked alone. */
  keyOf?(operation: Operation): unknown;
  /** True only if the operation, with its result, changes no state in which it is legal. */
  readOnly?(operation: Operation): boolean;
  /** A primitive that only equal states share. Without it, states are compared by content. */
  fingerprint?(state: State): unknown;
  /** A coarser fingerprint, shared by states that these operations, all of one key, cannot tell apart. */
  fingerprintFor?(operations: readonly Operation[]): Required<Model<State>>['fingerprint'];

  /** The model to use for this history, where that depends on which operations occur. */
  adapt?(operations: readonly Operation[]): Model;
  /** A faster way to check these operations, all of one key, for a search that turns out hard. */
  shortcut?(operations: readonly Operation[]): Shortcut | undefined;
  /** A model that also refuses steps which it sees will fail later. Only an order that it finds is believed. */
  lookahead?(operations: readonly Operation[]): Model;
  /**
   * Decides without a search whether a legal order has the first `count` of these operations, which
   * are those of a `Timeline`. The order may have others as well.
   */
  decider?(operations: readonly Operation[], budget: Budget): ((count: number) => Answer) | undefined;
  /** Lets the reads that are still to come guide a search. */
  cells?: Cells<State>;
  /** Ever larger selections of a `Timeline`'s operations. If a legal order has the culprit, so has one of each selection. */
  selections?(
    operations: readonly Operation[],
    culprit: number,
    allowed: readonly unknown[],
  ): Iterable<Operation[]>;
  /** Replaces each call that is not atomic by its steps. */
  expand?(operations: readonly Operation[]): readonly Operation[];
  /** The model's own words for why it refuses the operation in this state. */
  refusal?(state: State, operation: Operation): string | undefined;
  /** The state on one line. */
  describe?(state: State): string;
  /** The operations by name. Without it, any name is passed to `step`. */
  signatures?: Readonly<Record<string, Signature>>;
  /** The names of the operations, for a model with no signatures. */
  names?: readonly string[];
}

/** For what a user's function returned. */
export function refusePromise(returned: unknown, name: string): void {
  if (!(returned instanceof Promise)) return;
  // Left alone, its rejection would end the process.
  returned.catch(() => {});
  throw new TypeError(`${name}() is async, but a model is sequential`);
}
