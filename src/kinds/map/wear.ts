// Wears a map: its contents grow and shrink within the capacity, and every result is known beforehand.
import { UNCHECKED } from '../../linearize/operation.js';
import type { Request } from '../checker.js';
import { type Expected, swelling, type WearKind, WORN_VALUE_SIZE, wornValue } from '../wear.js';

interface Plan {
  insert: string;
  remove: string | undefined;
}

const CAPACITIES = { fill: 4096, large: 4096, small: 16 };
/** The keys that a race may add. */
const SPARE_KEYS = 4;

export const mapWear: WearKind<Plan> = {
  plan({ methods, keyType = 'int', valueType = 'int' }, style) {
    const [insert, remove] = [
      ['insert', 'set'],
      ['remove', 'delete'],
    ].map((names) => names.find((name) => methods.includes(name)));
    const capacity = CAPACITIES[style];
    if (!insert) return undefined;
    return {
      plan: { insert, remove },
      setup: { capacity, keyType, valueType, valueSize: WORN_VALUE_SIZE },
      mostCalls: style === 'fill' ? capacity - SPARE_KEYS : Infinity,
    };
  },

  start({ style, plan: { insert, remove } }, setup, random) {
    const keyAt = (index: number) => (setup.keyType === 'int' ? index + 1 : `k${index.toString(36)}`);
    const usable = setup.capacity - SPARE_KEYS;
    const grows = swelling((3 * usable) >> 2);
    const values = new Map<unknown, unknown>();
    // The keys that are present lie on a ring, from `oldest` on.
    let [oldest, writes] = [0, 0];
    const near = (offset: number) => keyAt((oldest + offset + usable) % usable);
    const anyPresent = () => near(random.below(Math.max(1, values.size)));
    const write = (key: unknown): Expected => {
      const [previous, value] = [values.get(key), wornValue(++writes, setup)];
      values.set(key, value);
      return { op: insert, args: [key, value], result: insert === 'insert' ? previous : UNCHECKED };
    };

    return {
      next() {
        const roll = style === 'fill' ? 0 : random.below(8);
        const growing = grows(values.size) || style === 'fill';
        if (roll < 4 && growing) return write(near(values.size));
        if (roll < 4 && remove) {
          const key = near(0);
          const result = remove === 'remove' ? values.get(key) : UNCHECKED;
          values.delete(key);
          oldest = (oldest + 1) % usable;
          return { op: remove, args: [key], result };
        }
        if (roll === 4 && values.size > 0) return write(anyPresent());
        const key = roll === 5 ? near(-1 - random.below(4)) : anyPresent();
        return { op: 'get', args: [key], result: values.get(key) };
      },

      refuses: ({ op }, result) => op === insert && result === false,

      history: (later) =>
        [...new Set(later.map(({ args }) => args[0]))]
          .filter((key) => values.has(key))
          .map((key) => ({ op: insert, args: [key, values.get(key)], result: undefined })),

      race(last, chance) {
        const rival = (_: unknown, at: number): Request => {
          const old = chance.below(4) === 0 ? last.args[0] : near(chance.below(Math.max(1, values.size)));
          const value = wornValue(writes + 1 + at, setup);
          const choices = [
            { op: 'get', args: [old] },
            { op: insert, args: [keyAt(usable + at), value] },
            { op: 'get', args: [old] },
            { op: insert, args: [old, value] },
            ...(remove ? [{ op: remove, args: [old] }] : []),
          ];
          return choices[chance.below(choices.length)];
        };
        const rivals = Array.from({ length: 2 }, rival);
        const keys = new Set([
          ...[last, ...rivals].map(({ args }) => args[0]),
          near(0),
          near(values.size >> 1),
        ]);
        return [[last], rivals, [...keys].map((key) => ({ op: 'get', args: [key] }))];
      },
    };
  },
};
