import { describeState } from '../../linearize/explain.js';
import type { Model } from '../../linearize/models/model.js';
import type { Part } from '../../linearize/outcome.js';
import { shorten } from './wording.js';

const LONGEST_STATE = 200;

/** Describes the state after each operation of a part's order, for the positions from `from` up to `to`. Position -1 is the start. */
export function statesAfter(model: Model, { initial, order }: Part, from: number, to: number): string[] {
  const states: string[] = [];
  let state = initial;
  for (let position = -1; position < to; position++) {
    if (position >= 0) state = model.step(state, order[position]);
    if (position >= from) states.push(shorten(describeState(model, state), LONGEST_STATE));
  }
  return states;
}
