// A queue that leaves the order of overlapping enqueues open until the dequeues settle it. The plain
// model has a state for every such order, which is too many once the queue is a few dozen items long.
//
// A state here is only the set of items that are in the queue. An item may leave unless another one
// was enqueued strictly before it. A dequeue that never returned matters only where it clears the way,
// so it takes the item whose enqueue ended first.
import { hasResult, isPending, type Operation } from '../operation.js';
import { identityOf, sameValue, showValue } from '../values.js';
import { type Model, REFUSED, type Shortcut } from './model.js';

/** Enqueues are ranked by their end. Present are the ranks from `head` up to `tail` but `holes`, and `extras`. */
interface Items {
  head: number;
  tail: number;
  holes: readonly number[];
  /** The ranks of enqueues that never returned, which lie far from the others. */
  extras: readonly number[];
  /** The item that a peek has shown to be at the front, or `NONE`. */
  front: number;
}

const NONE = -1;
const EMPTY: Items = { head: 0, tail: 0, holes: [], extras: [], front: NONE };

const range = (from: number, to: number): number[] =>
  Array.from({ length: to - from }, (_, index) => from + index);

function withRank(items: Items, rank: number): Items {
  const { head, tail, holes } = items;
  if (head === tail) return { ...items, head: rank, tail: rank + 1 };
  if (rank < head) return { ...items, head: rank, holes: [...range(rank + 1, head), ...holes] };
  if (rank >= tail) return { ...items, tail: rank + 1, holes: [...holes, ...range(tail, rank)] };
  return { ...items, holes: holes.filter((hole) => hole !== rank) };
}

function withoutRank(items: Items, rank: number): Items {
  if (items.extras.includes(rank))
    return { ...items, extras: items.extras.filter((extra) => extra !== rank) };
  const holes = [...items.holes, rank].sort((a, b) => a - b);
  let { head, tail } = items;
  for (; holes[0] === head; head++) holes.shift();
  for (; holes.at(-1) === tail - 1; tail--) holes.pop();
  return head === tail ? { ...EMPTY, extras: items.extras } : { ...items, head, tail, holes };
}

function ranksOf({ head, tail, holes, extras }: Items): number[] {
  return [...range(head, tail).filter((rank) => !holes.includes(rank)), ...extras];
}

/** For each position, the least of the numbers from there on. */
function leastFrom(numbers: number[]): number[] {
  for (let index = numbers.length - 2; index >= 0; index--)
    numbers[index] = Math.min(numbers[index], numbers[index + 1]);
  return numbers;
}

export const goesIn = (operation: Operation): boolean =>
  operation.op === 'enqueue' && !(hasResult(operation) && operation.result === false);

/** An operation that puts nothing in, and how many items must have gone in before it. */
export type Other = [operation: Operation, itemsNeeded: number];

/** Adds the enqueues, given in the order in which their items leave, each as late as it can be. */
export function withEnqueues(others: readonly Other[], inTurn: readonly Operation[]): Operation[] {
  const firstEnd = leastFrom(inTurn.map(({ end }) => end));
  const merged: Operation[] = [];
  let next = 0;
  for (const [operation, itemsNeeded] of others) {
    while (next < itemsNeeded || firstEnd[next] < operation.start) merged.push(inTurn[next++]);
    merged.push(operation);
  }
  return merged.concat(inTurn.slice(next));
}

/** For a queue that starts empty and is never seen to be full. Undefined if some operation needs the plain model. */
export function queueShortcut(operations: readonly Operation[]): Shortcut | undefined {
  const fits = (operation: Operation): boolean =>
    operation.op === 'enqueue' ? operation.args[0] != null : isPending(operation) || hasResult(operation);
  if (!operations.every(fits)) return undefined;

  const enqueues = operations.filter(goesIn).sort((a, b) => a.end - b.end || 0);
  const ranks = new Map(enqueues.map((enqueue, rank) => [enqueue, rank]));
  const firstStart = leastFrom(enqueues.map((enqueue) => (isPending(enqueue) ? Infinity : enqueue.start)));
  const seen = new Set(
    operations.filter(({ op }) => op !== 'enqueue').map(({ result }) => identityOf(result)),
  );
  const itemOf = (rank: number): unknown => enqueues[rank].args[0];

  /** The items that may leave, those whose enqueue ended first before the others. */
  const fronts = ({ head, tail, holes, extras, front }: Items): number[] => {
    if (front !== NONE) return [front];
    const bound = head < tail ? enqueues[head].end : Infinity;
    const near: number[] = [];
    for (let rank = head; rank < tail && firstStart[rank] <= bound; rank++)
      if (!holes.includes(rank)) near.push(rank);
    return [...near, ...extras].filter((rank) => enqueues[rank].start <= bound);
  };

  /** The item that a dequeue or a peek finds: `NONE` if it finds the queue empty, and undefined if it is not legal. */
  const taken = (items: Items, dequeue: Operation): number | undefined => {
    const choices = fronts(items);
    if (isPending(dequeue)) return choices[0] ?? NONE;
    if (dequeue.result == null) return choices.length === 0 ? NONE : undefined;
    return choices.find((rank) => sameValue(itemOf(rank), dequeue.result));
  };

  const model: Model<Items> = {
    name: 'queue',
    init: () => EMPTY,
    step(items, operation) {
      if (operation.op !== 'enqueue') {
        const rank = taken(items, operation);
        if (rank === undefined) return REFUSED;
        if (rank === NONE) return items;
        return operation.op === 'peek'
          ? { ...items, front: rank }
          : { ...withoutRank(items, rank), front: NONE };
      }
      const rank = ranks.get(operation);
      if (rank === undefined) return items;
      if (!isPending(operation)) return withRank(items, rank);
      // An item that nobody saw, and that need not have gone in, is only in the way.
      if (!seen.has(identityOf(itemOf(rank)))) return REFUSED;
      return { ...items, extras: [...items.extras, rank].sort((a, b) => a - b) };
    },
    results: (items) => (fronts(items).length === 0 ? [undefined] : fronts(items).map(itemOf)),
    readOnly(operation) {
      if (operation.op === 'enqueue') return !goesIn(operation);
      return isPending(operation) ? operation.op === 'peek' : operation.result == null;
    },
    fingerprint: ({ head, tail, holes, extras, front }) => `${head} ${tail} ${holes} ${extras} ${front}`,
    describe: (items) => showValue(ranksOf(items).map(itemOf)),
  };

  const realise = (order: readonly Operation[]): Operation[] => {
    let items = EMPTY;
    const left: number[] = [];
    const others: Other[] = [];
    for (const operation of order) {
      const rank = operation.op === 'enqueue' ? NONE : (taken(items, operation) as number);
      if (rank !== NONE && rank !== items.front) left.push(rank);
      if (!ranks.has(operation)) others.push([operation, left.length]);
      items = model.step(items, operation) as Items;
    }
    const inTurn = [...new Set([...left, ...ranksOf(items)])].map((rank) => enqueues[rank]);
    return withEnqueues(others, inTurn);
  };

  return { model, realise };
}
