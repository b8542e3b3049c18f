import { hasResult, isPending, type Operation } from '../operation.js';
import { canonical, identityOf, showValue } from '../values.js';
import { nearbyValues } from './by-value.js';
import { initialItems } from './initial.js';
import { type Model, REFUSED } from './model.js';
import { queueDecider } from './queue-decider.js';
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
  enqueue: { parameters: ['value'], okValue: 'fills', next: (queue, args) => withItem(queue, args[0]) },
  dequeue: {
    parameters: [],
    returns: front,
    next: (queue) => (queue.head < queue.tail ? { ...queue, head: queue.head + 1 } : queue),
  },
  peek: { parameters: [], returns: front },
});

const drainFault = (drain: Operation): string | undefined =>
  isPending(drain) || drain.result == null || Array.isArray(drain.result)
    ? undefined
    : `a drain returns the list of what it took, in order, not ${showValue(drain.result)}`;

const SIGNATURES = { ...RULES.signatures, drain: { parameters: [], fault: drainFault } };

/**
 * A drain dequeues until it finds the queue empty, and other calls may come between its steps. One that
 * never returned may have taken any number of items, so one such on each queue is as good as many.
 */
function expandDrains(operations: readonly Operation[], initialLength: number): readonly Operation[] {
  if (!operations.some(({ op }) => op === 'drain')) return operations;
  const enqueues = new Map<unknown, number>();
  const firstPending = new Map<unknown, Operation>();
  for (const operation of operations) {
    const { op, start } = operation;
    const key = identityOf(operation.key);
    if (op === 'enqueue') enqueues.set(key, (enqueues.get(key) ?? 0) + 1);
    if (op === 'drain' && isPending(operation) && start < (firstPending.get(key)?.start ?? Infinity))
      firstPending.set(key, operation);
  }
  return operations.flatMap((operation) => {
    if (operation.op !== 'drain') return operation;
    if (isPending(operation)) {
      const key = identityOf(operation.key);
      const length = firstPending.get(key) === operation ? initialLength + (enqueues.get(key) ?? 0) : 0;
      return Array.from({ length }, () => ({ ...operation, op: 'dequeue' }));
    }
    let follows: Operation | undefined;
    return [...((operation.result ?? []) as unknown[]), null].map((result) => {
      follows = { ...operation, op: 'dequeue', result, follows };
      return follows;
    });
  });
}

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
    signatures: SIGNATURES,
    expand: (operations) => expandDrains(operations, items.length),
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
    ...(items.length === 0 &&
      capacity === 0 && { decider: queueDecider, shortcut: queueShortcut, selections: nearbyValues }),
    describe: (queue) => showValue(itemsOf(queue)),
  };
  return model;
}
