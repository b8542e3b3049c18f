import { type Model, REFUSED } from './models/model.js';
import type { Operation } from './operation.js';
import type { Explanation, Part } from './outcome.js';
import { identityOf, showValue } from './values.js';

export function describeState(model: Model, state: unknown): string {
  return model.describe ? model.describe(state) : showValue(state);
}

const MOST_REFUSALS = 3;
// Each place costs a replay of what follows it.
const MOST_EARLIER_PLACES = 64;

/** What the culprit could have returned by taking effect before the prefix's last operations, which it overlaps. */
function earlierResults(model: Model, { initial, order }: Part, culprit: Operation): unknown[] {
  const replay = (from: unknown, operations: readonly Operation[]): unknown =>
    operations.reduce((state, next) => (state === REFUSED ? state : model.step(state, next)), from);
  const first = Math.max(
    order.findLastIndex(({ end }) => end < culprit.start) + 1,
    order.length - MOST_EARLIER_PLACES,
  );
  if (!model.results || first === order.length) return [];
  const results: unknown[] = [];
  let state = replay(initial, order.slice(0, first));
  for (let at = first; at < order.length && state !== REFUSED; state = model.step(state, order[at++])) {
    for (const result of model.results(state, culprit)) {
      if (replay(state, [{ ...culprit, result }, ...order.slice(at)]) !== REFUSED) results.push(result);
    }
  }
  return results;
}

/**
 * Turns the furthest that any order comes into an explanation. The part's order is one of `real`,
 * and the states there are those of `model`, which differs where the search took a shortcut.
 */
export function explain(
  real: Model,
  model: Model,
  part: Part,
  culprit: Operation,
  possible: readonly unknown[],
  allStates: boolean,
): Explanation {
  const states = possible
    .map((state) => ({
      state,
      description: describeState(model, state),
      results: model.results?.(state, culprit),
    }))
    .sort((a, b) => Number(a.description > b.description) - Number(a.description < b.description));
  const results = [...states.flatMap(({ results = [] }) => results), ...earlierResults(real, part, culprit)];
  const allowed = new Map(results.map((one) => [identityOf(one), one]));
  const refusals = new Set(states.flatMap(({ state }) => model.refusal?.(state, culprit) || []));
  return {
    key: part.key,
    prefix: part.order,
    culprit,
    states,
    allStates,
    allowed: [...allowed.values()],
    causes: [...refusals].slice(0, MOST_REFUSALS).map((refusal) => `The model says: ${refusal}`),
  };
}
