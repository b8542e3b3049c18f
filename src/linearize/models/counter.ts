import type { Operation } from '../operation.js';
import { showValue } from '../values.js';
import { wrongInitial } from './initial.js';
import type { Model } from './model.js';
import { fromRules, type Rule } from './rules.js';

const amountOf = (args: readonly unknown[]): number => (args[0] ?? 1) as number;
const plus = (count: number, args: readonly unknown[]): number => count + amountOf(args);

const AMOUNT = {
  parameters: ['amount'],
  optional: true,
  fault: ({ args }: Operation) =>
    typeof amountOf(args) === 'number'
      ? undefined
      : `a counter changes by a number, not ${showValue(args[0])}`,
};

const read: Rule<number> = { parameters: [], returns: (count) => count };
const add: Rule<number> = { ...AMOUNT, next: plus };
const subtract: Rule<number> = { ...AMOUNT, next: (count, args) => count - amountOf(args) };

const RULES = fromRules<number>({
  read,
  add: { ...add, okValue: 'fills' },
  increment: add,
  inc: add,
  incr: add,
  decrement: subtract,
  dec: subtract,
  decr: subtract,
  getAndAdd: { ...add, answers: true, returns: (count) => count },
  addAndGet: { ...add, answers: true, returns: plus },
});

/** A number, which starts at 0. An amount that is left out is 1. */
export function counterModel(initial?: unknown): Model {
  const start = initial ?? 0;
  if (typeof start !== 'number') throw wrongInitial('counter', 'a number', initial);
  const model: Model<number> = { name: 'counter', init: () => start, ...RULES };
  return model;
}
