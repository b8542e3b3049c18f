import { isPending, type Operation } from '../operation.js';
import { canonical, identityOf, showValue } from '../values.js';
import { initialItems } from './initial.js';
import { type Model, REFUSED } from './model.js';
import { fromRules } from './rules.js';

type Stack = { top: unknown; below: Stack } | undefined;

/** From the bottom to the top. */
function itemsOf(stack: Stack): unknown[] {
  const items: unknown[] = [];
  for (let at = stack; at; at = at.below) items.push(at.top);
  return items.reverse();
}

const RULES = fromRules<Stack>({
  push: { parameters: ['value'], next: (below, args) => ({ top: args[0], below }) },
  pop: { parameters: [], returns: (stack) => stack?.top, next: (stack) => stack?.below },
  peek: { parameters: [], returns: (stack) => stack?.top },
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
      if (operation.op !== 'push' || next === REFUSED || !next) return next;
      const popped = pops.get(identityOf(next.top));
      const deadline = (stack && deadlines.get(stack)) ?? Infinity;
      if ((popped?.start ?? firstPendingPop) > deadline) return REFUSED;
      deadlines.set(next, Math.min(deadline, popped?.end ?? Infinity));
      return next;
    },
  };
}

/** Last in, first out; `pop` gives nil when the stack is empty. `initial` lists the top last. */
export function stackModel(initial?: unknown): Model {
  const start = initialItems('stack', initial).reduce<Stack>((below, top) => ({ top, below }), undefined);
  const model: Model<Stack> = {
    name: 'stack',
    ...RULES,
    init: () => start,
    fingerprint: (stack) => canonical(itemsOf(stack)),
    lookahead: (operations) => withLookahead(model, operations),
    describe: (stack) => showValue(itemsOf(stack)),
  };
  return model;
}
