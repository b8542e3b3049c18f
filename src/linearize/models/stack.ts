import { isPending, type Operation } from '../operation.js';
import { canonical, identityOf, showValue } from '../values.js';
import { nearbyValues } from './by-value.js';
import { initialItems } from './initial.js';
import { type Model, REFUSED } from './model.js';
import { fromRules } from './rules.js';
import { stackDecider } from './stack-decider.js';

/** The empty stack has nothing below. */
interface Stack {
  top: unknown;
  below: Stack | undefined;
  /** The same for equal stacks. Undefined until it is needed. */
  number: number | undefined;
  /** The numbers so far, by that of the stack below and the top. All the states of a history share it. */
  numbers: Map<string, number>;
}

const pushed = (below: Stack, top: unknown): Stack => ({
  top,
  below,
  number: undefined,
  numbers: below.numbers,
});

/** From the bottom to the top. */
function itemsOf(stack: Stack): unknown[] {
  const items: unknown[] = [];
  for (let at = stack; at.below; at = at.below) items.push(at.top);
  return items.reverse();
}

/** Its cost does not grow with the depth, as that of a text of the items would. */
function numberOf(stack: Stack): number {
  const { numbers } = stack;
  const unnumbered: Stack[] = [];
  let at = stack;
  for (; at.number === undefined; at = at.below as Stack) unnumbered.push(at);
  let { number } = at;
  for (const above of unnumbered.reverse()) {
    const name = `${number} ${canonical(above.top)}`;
    number = numbers.get(name) ?? numbers.size + 1;
    numbers.set(name, number);
    above.number = number;
  }
  return number;
}

const RULES = fromRules<Stack>({
  push: { parameters: ['value'], okValue: 'fills', next: (below, args) => pushed(below, args[0]) },
  pop: { parameters: [], returns: ({ top }) => top, next: (stack) => stack.below ?? stack },
  peek: { parameters: [], returns: ({ top }) => top },
});

/** The time within which the pops of a value lie. */
interface Span {
  start: number;
  end: number;
}

/**
 * Refuses to bury an item under one that cannot be popped in time. Otherwise a wrong guess at the
 * order of two pushes shows only when they come back to the top.
 */
function withLookahead(model: Model<Stack>, operations: readonly Operation[]): Model<Stack> {
  const pops = new Map<unknown, Span>();
  let firstPendingPop = Infinity;
  for (const pop of operations.filter(({ op }) => op === 'pop')) {
    const { start, end } = pops.get(identityOf(pop.result)) ?? pop;
    if (isPending(pop)) firstPendingPop = Math.min(firstPendingPop, pop.start);
    else pops.set(identityOf(pop.result), { start: Math.min(start, pop.start), end: Math.max(end, pop.end) });
  }
  const deadlines = new WeakMap<object, number>();
  return {
    ...model,
    step(stack, operation) {
      const next = model.step(stack, operation);
      if (operation.op !== 'push' || next === REFUSED) return next;
      const popped = pops.get(identityOf(next.top));
      const deadline = deadlines.get(stack) ?? Infinity;
      if ((popped?.start ?? firstPendingPop) > deadline) return REFUSED;
      deadlines.set(next, Math.min(deadline, popped?.end ?? Infinity));
      return next;
    },
  };
}

/** Last in, first out; `pop` gives nil when the stack is empty. `initial` lists the top last. */
export function stackModel(initial?: unknown): Model {
  const items = initialItems('stack', initial);
  const model: Model<Stack> = {
    name: 'stack',
    ...RULES,
    init: () =>
      items.reduce<Stack>(pushed, { top: undefined, below: undefined, number: 0, numbers: new Map() }),
    fingerprint: numberOf,
    ...(items.length === 0 && { decider: stackDecider, selections: nearbyValues }),
    lookahead: (operations) => withLookahead(model, operations),
    describe: (stack) => showValue(itemsOf(stack)),
  };
  return model;
}
