// Decides a stack's history with no search, where no value is pushed twice.
//
// A value is surely in the stack from the first end of its operations to their last start: it covers
// that time. Through a stretch that is covered without a gap, one value lies at the bottom. So its push
// must reach to where the stretch begins, its pop to where it ends, and each of its peeks to an instant
// that no other value covers. Any value that fits will do, and without it the stretch falls into shorter ones.
import type { Budget } from '../budget.js';
import { hasResult, isPending, type Operation } from '../operation.js';
import { identityOf } from '../values.js';
import { Coverage } from './coverage.js';
import { type Answer, IMPOSSIBLE } from './model.js';

const NONE = -1;

/** The operations on one value, by their numbers. */
interface Item {
  push: number;
  pop: number;
  /** By their start. */
  peeks: number[] | undefined;
  /** It covers the instants between these two, and neither of them. */
  from: number;
  to: number;
  /** The latest instant for its pop, and then the one that is chosen. */
  leaves: number;
}

/** Each time as its rank among all the times. */
function rankTimes(operations: readonly Operation[]): [starts: Int32Array, ends: Int32Array] {
  const times = new Float64Array(2 * operations.length);
  operations.forEach(({ start, end }, index) => {
    times[2 * index] = start;
    times[2 * index + 1] = end;
  });
  times.sort();
  const rankOf = (time: number): number => {
    let [low, high] = [0, times.length];
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (times[middle] < time) low = middle + 1;
      else high = middle;
    }
    return low;
  };
  return [
    Int32Array.from(operations, ({ start }) => rankOf(start)),
    Int32Array.from(operations, ({ end }) => rankOf(end)),
  ];
}

/** For a stack that starts empty. Undefined if the history needs the search. */
export function stackDecider(
  operations: readonly Operation[],
  budget: Budget,
): ((count: number) => Answer) | undefined {
  const pushes = new Map<unknown, number>();
  for (const [index, operation] of operations.entries()) {
    const { op, args } = operation;
    if (op === 'pop' && !isPending(operation) && !hasResult(operation)) return undefined;
    if (op !== 'push') continue;
    if (args[0] == null || pushes.has(identityOf(args[0]))) return undefined;
    pushes.set(identityOf(args[0]), index);
  }
  const pushOf = Int32Array.from(operations, ({ result }) => pushes.get(identityOf(result)) ?? NONE);
  pushes.clear();
  const [starts, ends] = rankTimes(operations);
  return (count) => new StackSweep(operations, starts, ends, count, budget).decide(pushOf);
}

class StackSweep {
  /** The instant after the last that matters. A value that stays is popped there, by no operation. */
  private readonly never: number;
  private readonly items: Item[] = [];
  /** Pops and peeks that found the stack empty, or whose result is not known. */
  private readonly empties: number[] = [];
  private readonly unchecked: number[] = [];
  /** Pops that never returned, the latest first. */
  private readonly spares: number[] = [];
  private readonly order: Operation[] = [];
  /** The stack as `order` leaves it. A value that no pop returns stays until it is in the way. */
  private readonly held: Item[] = [];
  private lacksSpares = false;

  constructor(
    private readonly operations: readonly Operation[],
    private readonly starts: Int32Array,
    private readonly ends: Int32Array,
    private readonly count: number,
    private readonly budget: Budget,
  ) {
    this.never = ends[count - 1] + 1;
  }

  decide(pushOf: Int32Array): Answer {
    if (!this.gather(pushOf) || !this.sweep()) return IMPOSSIBLE;
    return this.lacksSpares ? undefined : this.order;
  }

  /** Sorts the operations by value. Returns false if one that is needed can have no place. */
  private gather(pushOf: Int32Array): boolean {
    const { operations, starts, ends, count, never, spares } = this;
    const byPush: (Item | undefined)[] = new Array(operations.length).fill(undefined);
    const itemOf = (push: number): Item => {
      byPush[push] ??= { push, pop: NONE, peeks: undefined, from: never, to: starts[push], leaves: never };
      return byPush[push];
    };
    for (let index = 0; index < operations.length; index++) {
      this.budget.spend();
      const operation = operations[index];
      const { op, result } = operation;
      const needed = index < count;
      if (starts[index] >= never || (!needed && op !== 'pop')) continue;
      if (op === 'push') itemOf(index).from = Math.min(itemOf(index).from, ends[index]);
      else if (isPending(operation)) spares.push(index);
      else if (!hasResult(operation)) this.unchecked.push(index);
      else if (result == null) {
        if (needed) this.empties.push(index);
      } else if (pushOf[index] === NONE || starts[pushOf[index]] >= never) {
        if (needed) return false;
      } else if (!this.add(itemOf(pushOf[index]), index)) return false;
    }
    spares.reverse();
    const firstSpare = spares.length > 0 ? starts[spares[spares.length - 1]] : never;
    for (const item of byPush) {
      if (!item || item.from === never) continue;
      // This lets one pop that never returned take any number of values. `clearAbove` counts them.
      if (item.leaves === never)
        item.to = Math.max(item.to, Math.min(firstSpare, item.pop === NONE ? never : starts[item.pop]));
      item.peeks?.sort((a, b) => starts[b] - starts[a]);
      this.items.push(item);
    }
    for (const list of [this.empties, this.unchecked]) list.sort((a, b) => starts[b] - starts[a]);
    this.items.sort((a, b) => starts[b.push] - starts[a.push]);
    return true;
  }

  private add(item: Item, index: number): boolean {
    const { starts, ends } = this;
    if (index >= this.count) {
      if (item.pop === NONE || (item.pop >= this.count && starts[index] < starts[item.pop])) item.pop = index;
      return true;
    }
    item.from = Math.min(item.from, ends[index]);
    item.to = Math.max(item.to, starts[index]);
    if (this.operations[index].op === 'peek') {
      item.peeks ??= [];
      item.peeks.push(index);
      return true;
    }
    if (item.pop !== NONE) return false;
    item.pop = index;
    item.leaves = ends[index];
    return true;
  }

  private sweep(): boolean {
    const { starts, ends, items, empties, unchecked, never, order, operations } = this;
    const coverage = new Coverage(never + 1, items);
    if (empties.some((index) => coverage.nextFree(starts[index]) > ends[index])) return false;
    const stack: Item[] = [];
    /** Values whose push has started, and has no place yet. */
    const open: Item[] = [];
    for (let now = 0; now < never; now++) {
      this.budget.spend();
      while (stack.length > 0 && this.serve(stack[stack.length - 1], now)) stack.pop();
      while (stack.length === 0 && empties.length > 0 && starts[empties[empties.length - 1]] <= now) {
        this.clearAbove(undefined, now);
        order.push(operations[empties.pop() as number]);
      }
      while (unchecked.length > 0 && starts[unchecked[unchecked.length - 1]] <= now)
        order.push(operations[unchecked.pop() as number]);
      while (items.length > 0 && starts[items[items.length - 1].push] <= now) open.push(items.pop() as Item);
      for (
        let due = open.findIndex(({ from }) => from <= now);
        due !== NONE;
        due = open.findIndex(({ from }) => from <= now)
      ) {
        if (open[due].from < now) return false;
        const covers = open[due].to > now;
        const until = covers ? coverage.nextFree(now + 1) : now;
        const chosen = covers ? this.bottomOf(open, coverage, now, until) : due;
        if (chosen === NONE) return false;
        const [item] = open.splice(chosen, 1);
        item.leaves = until;
        order.push(operations[item.push]);
        this.held.push(item);
        if (!this.serve(item, now)) stack.push(item);
      }
    }
    return true;
  }

  /** Finds a value that can lie at the bottom from `now` to `until`, and takes it out of the coverage. */
  private bottomOf(open: readonly Item[], coverage: Coverage, now: number, until: number): number {
    const { starts, ends } = this;
    return open.findIndex(({ from, to, leaves, peeks = [] }) => {
      this.budget.spend();
      if (from >= to || from >= until || leaves < until) return false;
      coverage.add(from, to, -1);
      if (peeks.every((peek) => coverage.nextFree(Math.max(now, starts[peek])) <= ends[peek])) return true;
      coverage.add(from, to, 1);
      return false;
    });
  }

  /** Places the top value's peeks that have started, and its pop if that is due. Returns whether it is. */
  private serve(item: Item, now: number): boolean {
    const { starts, operations, order } = this;
    const { peeks, pop } = item;
    while (peeks?.length && starts[peeks[peeks.length - 1]] <= now) {
      this.clearAbove(item, now);
      order.push(operations[peeks.pop() as number]);
    }
    if (item.leaves > now) return false;
    if (pop !== NONE && pop < this.count) {
      this.clearAbove(item, now);
      this.held.pop();
      order.push(operations[pop]);
    }
    return true;
  }

  private clearAbove(item: Item | undefined, now: number): void {
    const { held, starts } = this;
    while (held.at(-1) !== item) {
      const { pop } = held.pop() as Item;
      const taker = pop !== NONE && starts[pop] <= now ? pop : this.spares.pop();
      if (taker === undefined || starts[taker] > now) this.lacksSpares = true;
      else this.order.push(this.operations[taker]);
    }
  }
}
