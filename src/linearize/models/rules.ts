import { hasResult, type Operation, UNCHECKED } from '../operation.js';
import { sameValue } from '../values.js';
import { type Model, REFUSED, type Refused, type Signature } from './model.js';

type Args = readonly unknown[];

/** One operation of a deterministic model. */
export interface Rule<State> extends Signature {
  /** Its result. Without it, any result will do. */
  returns?(state: State, args: Args): unknown;
  /** The state after it, or `REFUSED` where it would block. Without it, the operation only reads. */
  next?(state: State, args: Args): State | Refused;
  /** Whether a result shows that the call changed nothing, as `false` does for a compare-and-set. */
  idle?(result: unknown): boolean;
  /** Whether a result is checked. Without it, all are. */
  checks?(result: unknown): boolean;
}

export const isFalse = (result: unknown): boolean => result === false;
export const isNil = (result: unknown): boolean => result == null;
export const isBoolean = (result: unknown): boolean => typeof result === 'boolean';

/** The parts of a model that follow from a table of its operations. */
export function fromRules<State>(
  table: Readonly<Record<string, Rule<State>>>,
): Required<Pick<Model<State>, 'step' | 'results' | 'readOnly' | 'signatures'>> {
  const rules = new Map(Object.entries(table));
  const ruleOf = ({ op }: Operation): Rule<State> => {
    const rule = rules.get(op);
    if (!rule) throw new Error(`the model has no operation "${op}"`);
    return rule;
  };
  return {
    signatures: table,
    step(state, operation) {
      const rule = ruleOf(operation);
      const { args, result } = operation;
      if (rule.returns && hasResult(operation) && (!rule.checks || rule.checks(result))) {
        if (!sameValue(rule.returns(state, args), result)) return REFUSED;
      }
      return rule.next ? rule.next(state, args) : state;
    },
    results(state, operation) {
      const rule = ruleOf(operation);
      if (rule.next?.(state, operation.args) === REFUSED) return [];
      return [rule.returns ? rule.returns(state, operation.args) : UNCHECKED];
    },
    readOnly(operation) {
      const rule = ruleOf(operation);
      return !rule.next || (hasResult(operation) && rule.idle?.(operation.result) === true);
    },
  };
}
