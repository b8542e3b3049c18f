// Wears a custom subject with its operations at random. Its own model says what each returns.

import { REFUSED } from '../../linearize/models/model.js';
import type { CustomSubject } from '../../subjects/contract/index.js';
import type { Request } from '../checker.js';
import type { Expected, WearKind } from '../wear.js';
import { applyTo, type CustomOperation } from './model.js';

/** The plan goes into a token, so it keeps only this many lists of arguments for each operation. */
const MOST_LISTS = 16;
const CALLS_OF_A_PHASE = 512;
const MOST_TRIES = 1000;

export const customWear: WearKind<CustomOperation[]> = {
  onRequest: true,

  plan: ({ surveyed }, style) =>
    style === 'fill'
      ? undefined
      : {
          plan: (surveyed as CustomOperation[]).map((each) => ({
            ...each,
            argumentLists: each.argumentLists.slice(0, MOST_LISTS),
          })),
          setup: { capacity: 4096 },
        },

  start({ style, plan }, _setup, random, subject) {
    const instance = new (subject as CustomSubject).model();
    const made: Expected[] = [];
    let favoured = 0;
    const draw = (from = random, at = from.below(plan.length)): Request => {
      const { name, argumentLists, throws } = plan[at];
      return {
        op: name,
        args: argumentLists[from.below(argumentLists.length)],
        ...(throws && { mayThrow: true }),
      };
    };
    return {
      next() {
        // Nothing says which operations add, so each is favoured for a while.
        if (made.length % CALLS_OF_A_PHASE === 0) favoured = random.below(plan.length);
        for (let tries = 0; tries < MOST_TRIES; tries++) {
          const call = style === 'large' && random.below(2) === 0 ? draw(random, favoured) : draw();
          const result = applyTo(subject as CustomSubject, instance, call.op, call.args);
          if (result !== REFUSED) return made[made.push({ ...call, result: structuredClone(result) }) - 1];
        }
        throw new Error('every operation would wait');
      },
      refuses: () => false,
      history: () => made,
      race: (last, chance) =>
        plan.some(({ blocks }) => blocks)
          ? undefined
          : [[last], [draw(chance), draw(chance)], plan.map((_, at) => draw(chance, at))],
    };
  },
};
