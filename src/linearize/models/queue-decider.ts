// Decides a queue's history with no search, where no value is enqueued twice and nothing peeks.
//
// As in the shortcut, an item may leave unless another was enqueued strictly before it. Taking an item
// out never hinders a later call, so each dequeue goes as early as it can, and each enqueue as late.
// An item that no dequeue returns must go too once it is in the way, by a dequeue that never returned.
import type { Budget } from '../budget.js';
import { hasResult, isPending, type Operation } from '../operation.js';
import { identityOf } from '../values.js';
import { type Answer, IMPOSSIBLE } from './model.js';
import { goesIn, type Other, withEnqueues } from './queue-shortcut.js';

const NONE = -1;

/** For a queue that starts empty and is never seen to be full. Undefined if the history needs the search. */
export function queueDecider(
  operations: readonly Operation[],
  budget: Budget,
): ((count: number) => Answer) | undefined {
  const enqueues = new Map<unknown, number>();
  for (const [index, operation] of operations.entries()) {
    const { op, args } = operation;
    if (op === 'peek' || (op === 'dequeue' && !isPending(operation) && !hasResult(operation)))
      return undefined;
    if (!goesIn(operation)) continue;
    if (args[0] == null || enqueues.has(identityOf(args[0]))) return undefined;
    enqueues.set(identityOf(args[0]), index);
  }
  const enqueueOf = Int32Array.from(operations, (operation) =>
    operation.op === 'dequeue' && hasResult(operation)
      ? (enqueues.get(identityOf(operation.result)) ?? NONE)
      : NONE,
  );
  enqueues.clear();
  const byStart = operations
    .map((_, index) => index)
    .sort((a, b) => operations[a].start - operations[b].start);
  return (count) => new QueueSweep(operations, enqueueOf, count).decide(byStart, budget);
}

class QueueSweep {
  /** For each enqueue, the dequeue that returned its item first. */
  private readonly dequeueOf: Int32Array;
  /** Whether a dequeue has its place, or an enqueue's item has left. */
  private readonly done: Uint8Array;
  private readonly left: Operation[] = [];
  private readonly others: Other[] = [];
  /** The dequeues that never returned and have started. */
  private readonly spares: Operation[] = [];
  /** The operation that ends next. The enqueues before it are in the queue, from `head` on, unless they are done. */
  private due = 0;
  private head = 0;
  // If both happened, a spare may have been spent on an item that could have waited for its own dequeue.
  private tookOwned = false;
  private lackedSpare = false;

  constructor(
    private readonly operations: readonly Operation[],
    private readonly enqueueOf: Int32Array,
    private readonly count: number,
  ) {
    this.done = new Uint8Array(operations.length);
    this.dequeueOf = new Int32Array(operations.length).fill(NONE);
    for (let index = operations.length - 1; index >= 0; index--) {
      const enqueue = enqueueOf[index];
      if (enqueue === NONE || operations[index].start > operations[count - 1].end) continue;
      const other = this.dequeueOf[enqueue];
      if (index < count || other === NONE || operations[index].start < operations[other].start)
        this.dequeueOf[enqueue] = index;
    }
  }

  decide(byStart: readonly number[], budget: Budget): Answer {
    const { operations, count, done } = this;
    let open: number[] = [];
    for (let next = 0; this.due < count; this.due++) {
      budget.spend();
      const operation = operations[this.due];
      for (; next < byStart.length && operations[byStart[next]].start <= operation.end; next++) {
        const started = operations[byStart[next]];
        if (started.op === 'dequeue' && isPending(started)) this.spares.push(started);
        else if (started.op === 'dequeue' && byStart[next] < count) open.push(byStart[next]);
      }
      for (
        let before = Infinity;
        open.length > 0 && open.length < before;
        open = open.filter((index) => !this.tryDequeue(index))
      )
        before = open.length;
      if (operation.op === 'dequeue' && !done[this.due])
        return this.tookOwned && this.lackedSpare ? undefined : IMPOSSIBLE;
      if (operation.op === 'enqueue' && !goesIn(operation)) this.others.push([operation, this.left.length]);
    }
    const staying = operations.filter(
      (operation, index) => index < count && !done[index] && goesIn(operation),
    );
    return withEnqueues(this.others, this.left.concat(staying));
  }

  private tryDequeue(index: number): boolean {
    const { operations, done } = this;
    const dequeue = operations[index];
    if (this.mustWait(index)) return false;
    if (dequeue.result == null) {
      if (!this.clearBefore(Infinity)) return false;
      this.others.push([dequeue, this.left.length]);
    } else {
      const enqueue = this.enqueueOf[index];
      if (enqueue === NONE || done[enqueue] || operations[enqueue].start > operations[this.due].end)
        return false;
      if (!this.clearBefore(operations[enqueue].start)) return false;
      this.take(enqueue, dequeue);
    }
    done[index] = 1;
    return true;
  }

  private mustWait(index: number): boolean {
    const { follows } = this.operations[index];
    return follows !== undefined && !this.done[index - 1] && follows === this.operations[index - 1];
  }

  /** Whether no item is left whose enqueue ended before `time`, once those that may go unseen have gone. */
  private clearBefore(time: number): boolean {
    const { operations, done, due } = this;
    for (; this.head < due; this.head++) {
      const { head } = this;
      if (done[head] || !goesIn(operations[head])) continue;
      if (operations[head].end >= time) return true;
      const own = this.dequeueOf[head];
      if (own !== NONE && own < this.count) return false;
      const hasOwn = own !== NONE && operations[own].start <= operations[due].end && !this.mustWait(own);
      const taker = hasOwn ? operations[own] : this.spares.pop();
      // A later step of a drain may need earlier ones that nothing else needs, which is not tried.
      if (!taker && own !== NONE && operations[own].follows) this.tookOwned = true;
      this.lackedSpare ||= !taker;
      if (!taker) return false;
      if (hasOwn) done[own] = 1;
      else this.tookOwned ||= own !== NONE;
      this.take(head, taker);
    }
    return true;
  }

  private take(enqueue: number, dequeue: Operation): void {
    this.done[enqueue] = 1;
    this.left.push(this.operations[enqueue]);
    this.others.push([dequeue, this.left.length]);
  }
}
