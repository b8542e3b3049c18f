// Wears a queue: it fills and drains in bursts, and never holds more than half of its capacity.
import type { Request } from '../checker.js';
import { swelling, type WearKind, WORN_VALUE_SIZE, wornValue } from '../wear.js';

interface Plan {
  put: string;
  take: string;
}

const CAPACITIES = { fill: 4096, large: 4096, small: 16 };
const MOST_READ_BACK = 8;

export const queueWear: WearKind<Plan> = {
  plan({ methods, valueType = 'int' }, style) {
    const [put, take] = [
      ['enqueue', 'put'],
      ['dequeue', 'take'],
    ].map((names) => names.find((name) => methods.includes(name)));
    const capacity = CAPACITIES[style];
    if (!put || !take) return undefined;
    return {
      plan: { put, take },
      setup: { capacity, valueType, valueSize: WORN_VALUE_SIZE },
      mostCalls: style === 'fill' ? capacity / 2 : Infinity,
    };
  },

  start({ style, plan: { put, take } }, setup, random) {
    const grows = swelling(setup.capacity / 2);
    // The items after `taken`, up to `added`, are held.
    let [added, taken, burst, putting] = [0, 0, 0, true];
    const putOf = (number: number) => ({ op: put, args: [wornValue(number, setup)], result: true });
    const takes = (count: number): Request[] => Array.from({ length: count }, () => ({ op: take, args: [] }));

    return {
      next() {
        const held = added - taken;
        const growing = grows(held);
        if (burst-- <= 0) [burst, putting] = [random.below(32), random.below(4) === 0 ? !growing : growing];
        if (style === 'fill' || held === 0 || (putting && held < setup.capacity / 2)) return putOf(++added);
        return { op: take, args: [], result: wornValue(++taken, setup) };
      },

      refuses: ({ op }, result) => op === put && result === false,

      history: () => Array.from({ length: added - taken }, (_, at) => putOf(taken + 1 + at)),

      race(last, chance) {
        // Only a call that cannot wait may find the queue empty.
        let spare = take === 'take' ? added - taken - 1 : Infinity;
        const rivals = [1, 2].map((at) =>
          chance.below(2) === 0 && spare-- > 0 ? takes(1)[0] : { op: put, args: putOf(added + at).args },
        );
        return [[last], rivals, takes(Math.max(0, Math.min(spare, MOST_READ_BACK)))];
      },
    };
  },
};
