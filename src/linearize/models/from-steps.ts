// A user's model in Porcupine's manner: `init()`, and `step(state, input, output)` that returns `[legal, next]`.
import { messageOf } from '../../base/errors.js';
import { hasResult, isPending, type Operation } from '../operation.js';
import { identityOf, serialOf, showValue } from '../values.js';
import { copyOf, snapshotOf } from './instances.js';
import { type Model, REFUSED, refusePromise } from './model.js';

/** The call that a user's `step` is asked about. */
export interface StepInput {
  process: number | string;
  /** The name of the operation. `op` is the same. */
  f: string;
  op: string;
  key: unknown;
  /** The invocation's value: nil if there is no argument, and a list if there are several. */
  value: unknown;
  args: readonly unknown[];
  /** The same as `output`. */
  result: unknown;
  /** True if the call never returned. Its output is then undefined. */
  pending: boolean;
}

/** A model of your own. */
export interface StepModel<State = unknown> {
  name?: string;
  /** The state at the start. It is passed the `initial` option. */
  init(initial?: unknown): State;
  /** Whether the call can give `output` in this state, and the state after it. Nil is `null`; an unknown output is `undefined`. */
  step(
    state: State,
    input: StepInput,
    output: unknown,
  ): readonly [boolean, State] | { ok: boolean; state: State } | { ok: false; message: string } | false;
  /** Calls with different keys never affect each other. Each key gets a state of its own. */
  keyOf?(input: StepInput): unknown;
  /** True only if the call changes no state in which it is legal. It makes the search faster. */
  readOnly?(input: StepInput): boolean;
  /** The outputs that the call may give in this state, for explanations. */
  results?(state: State, input: StepInput): unknown[];
  describe?(state: State): string;
  /** The names of the operations. With it, any other is refused as bad input. */
  operations?: readonly string[];
}

export function inputOf(operation: Operation): StepInput {
  const { process, op, key } = operation;
  const args = copyOf(operation.args);
  const value = args.length > 1 ? args : (args[0] ?? null);
  const result = hasResult(operation) ? (copyOf(operation.result) ?? null) : undefined;
  return { process, f: op, op, key, value, args, result, pending: isPending(operation) };
}

function nextState(answer: unknown): unknown {
  if (answer === false || answer === REFUSED) return REFUSED;
  if (Array.isArray(answer) && answer[0] === false) return REFUSED;
  if (Array.isArray(answer) && answer[0] === true && answer.length === 2) return answer[1];
  const { ok, state } = Object(answer);
  if (ok === false) return REFUSED;
  if (ok === true && 'state' in Object(answer)) return state;
  refusePromise(answer, 'step');
  const found = answer === undefined ? 'nothing' : showValue(answer);
  throw new TypeError(
    `step() returned ${found}. It must return [true, nextState], or [false, state] for a call that is not legal`,
  );
}

/** `step` gets a copy of the state, so one that changes it in place does no harm. */
export function stepModel(user: StepModel, name: string, initial: unknown): Model {
  const { keyOf, readOnly, results, describe, operations } = user;
  return {
    name,
    init() {
      const state = initial !== undefined && user.init.length === 0 ? initial : user.init(copyOf(initial));
      refusePromise(state, 'init');
      return state;
    },
    step(state, operation) {
      const input = inputOf(operation);
      return nextState(user.step(copyOf(state), input, input.result));
    },
    refusal(state, operation) {
      const input = inputOf(operation);
      const { message, reason, error } = Object(user.step(copyOf(state), input, input.result));
      const said = message ?? reason ?? error;
      return said == null ? undefined : messageOf(said);
    },
    fingerprint: (state) =>
      typeof state === 'object' && state !== null
        ? `\0${snapshotOf(state) ?? serialOf(state)}`
        : identityOf(state),
    keyOf: keyOf && ((operation) => keyOf(inputOf(operation))),
    readOnly: readOnly && ((operation) => readOnly(inputOf(operation))),
    results: results && ((state, operation) => [...results(copyOf(state), inputOf(operation))]),
    describe: describe && ((state) => String(describe(state))),
    names: operations,
  };
}
