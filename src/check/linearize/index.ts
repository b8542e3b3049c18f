// The linearizability checker, behind both `check` and `verify`.
import type { Operation } from '../history/operation.js';
import type { Model } from '../models/model.js';
import { Attempt } from './attempt.js';
import { Budget, type Limits, type Shortage } from './budget.js';
import type { Outcome, Part } from './outcome.js';
import { split } from './split.js';

export { hasResult, isPending, type Operation, UNCHECKED } from '../history/operation.js';
export { type Model, REFUSED } from '../models/model.js';
export type { Limits } from './budget.js';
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
  const parts = split(model, operations);
  let reason: Shortage | undefined;
  // Parts are taken from the front, and go to the back while they are undecided.
  let queue: (Part | Attempt | undefined)[] = [...parts];
  let bytes = 0;
  while (queue.length > 0) {
    const undecided: Attempt[] = [];
    for (const [position, waiting] of queue.entries()) {
      const attempt = waiting instanceof Attempt ? waiting : new Attempt(model, waiting as Part);
      queue[position] = undefined;
      bytes -= attempt.bytes;
      const progress = attempt.run(turn, budget, budget.memory - bytes);
      if (progress === 'exhausted') {
        return { verdict: 'not-linearizable', model, parts, explanation: attempt.explain() };
      }
      if (progress === 'paused' && attempt.bytes < Infinity) {
        undecided.push(attempt);
        bytes += attempt.bytes;
      } else if (progress !== 'found') reason = 'memory';
      if (progress === 'time' || (position % 64 === 63 && budget.timeLeft < 0)) {
        return { verdict: 'unknown', model, parts, reason: 'time' };
      }
    }
    queue = undecided;
  }
  return reason ? { verdict: 'unknown', model, parts, reason } : { verdict: 'linearizable', model, parts };
}
