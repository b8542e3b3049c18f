import { canonical, showValue } from '../history/values.js';
import { initialItems } from './initial.js';
import type { Model } from './model.js';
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

/** Last in, first out; `pop` gives nil when the stack is empty. `initial` lists the top last. */
export function stackModel(initial?: unknown): Model {
  const start = initialItems('stack', initial).reduce<Stack>((below, top) => ({ top, below }), undefined);
  const model: Model<Stack> = {
    name: 'stack',
    ...RULES,
    init: () => start,
    fingerprint: (stack) => canonical(itemsOf(stack)),
    describe: (stack) => showValue(itemsOf(stack)),
  };
  return model;
}
