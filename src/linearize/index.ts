// The linearizability checker, behind both `check` and `verify`.

import { Attempt } from './attempt.js';
import { Budget, type Limits, OutOfBudget, type Shortage } from './budget.js';
import type { Model } from './models/model.js';
import type { Operation } from './operation.js';
import type { Outcome, Part } from './outcome.js';
import { split } from './split.js';

export type { Limits } from './budget.js';
export type { Model } from './models/model.js';
export { type Operation, UNCHECKED } from './operation.js';
export type * from './outcome.js';

export interface LinearizeOptions extends Limits {
  /** In place of `time` and `memory`, a budget that is already running. */
  budget?: Budget;
  /** How many steps a part takes before the next has its turn. */
  turn?: number;
}

const TURN = 20_000;

/**
 * Decides whether the operations, given in any order, are linearizable. The parts take turns, so a
 * hard one does not hide a quick failure in another.
 */
export function linearize(
  general: Model,
  operations: readonly Operation[],
  options: LinearizeOptions = {},
): Outcome {
  const { budget = new Budget(options), turn = TURN } = options;
  const model = general.adapt?.(operations) ?? general;
  let parts: Part[] = [];
  try {
    parts = split(model, model.expand?.(operations) ?? operations, budget);
    return takeTurns(model, parts, budget, turn);
  } catch (thrown) {
    if (thrown instanceof OutOfBudget) return { verdict: 'unknown', model, parts, reason: thrown.reason };
    throw thrown;
  }
}

function takeTurns(model: Model, parts: Part[], budget: Budget, turn: number): Outcome {
  // Only undecided parts keep their tables.
  const attempts = new Map<Part, Attempt>();
  let bytes = 0;
  let reason: Shortage | undefined;
  for (let round = parts; round.length > 0; round = [...attempts.keys()]) {
    for (const part of round) {
      budget.spend();
      const attempt = attempts.get(part) ?? new Attempt(model, part, budget);
      bytes -= attempt.bytes;
      const progress = attempt.run(turn, budget.memory - bytes);
      if (progress === 'exhausted')
        return { verdict: 'not-linearizable', model, parts, explanation: attempt.explain() };
      if (progress === 'time') return { verdict: 'unknown', model, parts, reason: 'time' };
      if (progress === 'paused' && attempt.bytes < Infinity) {
        attempts.set(part, attempt);
        bytes += attempt.bytes;
        continue;
      }
      attempts.delete(part);
      // Another part may still fail in the memory that this one gives up.
      if (progress !== 'found') reason = 'memory';
    }
  }
  return reason ? { verdict: 'unknown', model, parts, reason } : { verdict: 'linearizable', model, parts };
}
