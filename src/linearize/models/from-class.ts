import { messageOf } from '../../base/errors.js';
import { hasResult, type Operation } from '../operation.js';
import { sameValue, serialOf, showValue } from '../values.js';
import { copyOf, snapshotOf } from './instances.js';
import { type Model, REFUSED, refusePromise } from './model.js';

type Instance = Record<string, unknown>;

/**
 * A state is the calls that led to it. An instance cannot be copied in general, so the newest state
 * takes over its parent's, and a state that has lost its own makes another by replaying the calls:
 * from the last checkpoint where instances can be copied, and otherwise from the start.
 */
interface Calls {
  parent: Calls | undefined;
  operation: Operation | undefined;
  instance: Instance | undefined;
  depth: number;
  /** A copy that is never changed. */
  checkpoint: Instance | undefined;
  fingerprint: unknown;
}

const CALLS_PER_CHECKPOINT = 64;

function callsOf(parent?: Calls, operation?: Operation, instance?: Instance): Calls {
  const depth = parent ? parent.depth + 1 : 0;
  const copies = instance && depth % CALLS_PER_CHECKPOINT === 0 && snapshotOf(instance) !== undefined;
  return {
    parent,
    operation,
    instance,
    depth,
    checkpoint: copies ? copyOf(instance) : undefined,
    fingerprint: undefined,
  };
}

export interface ClassModelOptions {
  name?: string;
  /** Passed to the constructor. */
  initial?: unknown;
  /** Splits the history: each key gets an instance of its own. */
  keyOf?: ((operation: Operation) => unknown) | undefined;
  /** Whether a method's result fits the recorded one. Without it, they must be the same value. */
  accepts?: (result: unknown, recorded: unknown) => boolean;
}

/** A class with private fields can show its whole state through a `modelState` method. */
function visiblePartOf(instance: Instance): unknown {
  return typeof instance.modelState === 'function' ? instance.modelState() : instance;
}

function call(instance: Instance, { op, args }: Operation, onRefusal?: (message: string) => void): unknown {
  if (!(op in instance)) throw new TypeError(`the model has no method "${op}"`);
  try {
    const member = instance[op];
    // A method may keep an argument and change it later, which must not change the history.
    return typeof member === 'function' ? member.apply(instance, args.map(copyOf)) : member;
  } catch (thrown) {
    // These two are slips in the model, not its way to say no.
    if (thrown instanceof TypeError || thrown instanceof ReferenceError) throw thrown;
    onRefusal?.(messageOf(thrown));
    return REFUSED;
  }
}

/**
 * The model of a plain, deterministic, sequential class. A method refuses a call, as one that
 * would block does, by throwing or by returning `REFUSED`.
 */
export function classModel(Class: new (initial?: never) => object, options: ClassModelOptions = {}): Model {
  const { name = Class.name || 'class', initial, keyOf, accepts = sameValue } = options;
  const create = () =>
    (initial === undefined ? new Class() : new Class(copyOf(initial) as never)) as Instance;
  const instanceAt = (state: Calls): Instance => {
    if (state.instance) return state.instance;
    const operations: Operation[] = [];
    let at = state;
    for (; at.parent && !at.checkpoint; at = at.parent) operations.push(at.operation as Operation);
    const instance = copyOf(at.checkpoint) ?? create();
    for (const operation of operations.reverse()) call(instance, operation);
    state.instance = instance;
    return instance;
  };
  const take = (state: Calls): Instance => {
    const instance = instanceAt(state);
    state.instance = undefined;
    return instance;
  };
  const model: Model<Calls> = {
    name,
    keyOf,
    init: () => callsOf(),
    step(state, operation) {
      const instance = take(state);
      const result = call(instance, operation);
      refusePromise(result, operation.op);
      if (result === REFUSED || (hasResult(operation) && !accepts(result, operation.result))) return REFUSED;
      return callsOf(state, operation, instance);
    },
    results(state, operation) {
      const result = call(take(state), operation);
      return result === REFUSED ? [] : [result];
    },
    refusal(state, operation) {
      let refusal: string | undefined;
      call(take(state), operation, (message) => {
        refusal = message;
      });
      return refusal;
    },
    fingerprint(state) {
      state.fingerprint ??= snapshotOf(visiblePartOf(instanceAt(state))) ?? serialOf(state);
      return state.fingerprint;
    },
    describe(state) {
      const instance = instanceAt(state);
      return instance.toString === Object.prototype.toString
        ? showValue(visiblePartOf(instance))
        : String(instance);
    },
  };
  return model;
}
