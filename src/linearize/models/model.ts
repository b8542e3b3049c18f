// The seam between a data structure's meaning and the checker, which knows no data structure.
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
