import { identityOf, showValue } from '../history/values.js';
import type { Model } from '../models/model.js';
import type { Explanation, Part } from './outcome.js';
import type { Search } from './search.js';

export function describeState(model: Model, state: unknown): string {
  return model.describe ? model.describe(state) : showValue(state);
}

/** Turns the furthest point of a failed search into an explanation. */
export function explain(model: Model, part: Part, search: Search, exhaustive: boolean): Explanation {
  const { furthest, timeline } = search;
  const culprit = timeline.operations[furthest.frontier];
  const states = [...furthest.states.values()]
    .map((state) => ({
      state,
      description: describeState(model, state),
      results: model.results?.(state, culprit),
    }))
    .sort((a, b) => Number(a.description > b.description) - Number(a.description < b.description));
  const allowed = new Map(states.flatMap(({ results = [] }) => results.map((one) => [identityOf(one), one])));
  return {
    key: part.key,
    prefix: part.order,
    culprit,
    states,
    allStates: exhaustive && !furthest.overflowed && !model.fingerprintFor,
    allowed: [...allowed.values()],
  };
}
