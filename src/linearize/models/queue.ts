import { hasResult, type Operation } from '../operation.js';
import { canonical, showValue } from '../values.js';
import { initialItems } from './initial.js';
import { type Model, REFUSED } from './model.js';
import { queueShortcut } from './queue-shortcut.js';
import { fromRules } from './rules.js';

/** The items from `head` up to `tail`. States share `log`, which only grows, so a step rarely copies. */
interface Queue {
  log: unknown[];
  head: number;
  tail: number;
}

const itemsOf = ({ log, head, tail }: Queue): unknown[] => log.slice(head, tail);
const front = ({ log, head, tail }: Queue): unknown => (head < tail ? log[head] : undefined);

function withItem(queue: Queue, item: unknown): Queue {
  const { log, head, tail } = queue;
  if (log.length === tail) log.push(item);
  if (log[tail] === item) return { log, head, tail: tail + 1 };
  return { log: [...itemsOf(queue), item], head: 0, tail: tail - head + 1 };
}

const RULES = fromRules<Queue>({
  enqueue: { parameters: ['value'], next: (queue, args) => withItem(queue, args[0]) },
  dequeue: {
    parameters: [],
    returns: front,
    next: (queue) => (queue.head < queue.tail ? { ...queue, head: queue.head + 1 } : queue),
  },
  peek: { parameters: [], returns: front },
});

function foundFull(operation: Operation): boolean {
  return operation.op === 'enqueue' && operation.result === false && hasResult(operation);
}

/**
 * First in, first out; `dequeue` gives nil when the queue is empty. An `enqueue` that returns false
 * has no effect, and is legal only while the queue holds at least `capacity` items.
 */
export function queueModel(initial?: unknown, capacity = 0): Model {
  const items = initialItems('queue', initial);
  const mayBeFull = ({ head, tail }: Queue): boolean => tail - head >= capacity;
  const model: Model<Queue> = {
    name: 'queue',
    signatures: RULES.signatures,
    init: () => ({ log: [...items], head: 0, tail: items.length }),
    step(queue, operation) {
      if (!foundFull(operation)) return RULES.step(queue, operation);
      return mayBeFull(queue) ? queue : REFUSED;
    },
    results(queue, operation) {
      if (operation.op !== 'enqueue') return [front(queue)];
      return mayBeFull(queue) ? [true, false] : [true];
    },
    readOnly: (operation) => foundFull(operation) || RULES.readOnly(operation),
    fingerprint: (queue) => canonical(itemsOf(queue)),
    shortcut: items.length === 0 && capacity === 0 ? queueShortcut : undefined,
    describe: (queue) => showValue(itemsOf(queue)),
  };
  return model;
}
