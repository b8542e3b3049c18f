import type { CommonOperations, SubjectBase, ValueType } from './common.js';

/** One thread's view of a first-in, first-out queue. Integer values lie in `1 .. 2^30-1`. */
export interface QueueOperations<V = number> extends CommonOperations {
  /** Returns false when the queue is full; any other result means that the value went in. */
  enqueue(value: V): unknown;
  /** Returns `undefined` when the queue is empty. */
  dequeue(): V | undefined;
}

/** The calls of a queue that waits. Either may stand in for its twin above, or come beside it. */
export interface BlockingQueueOperations<V = number> extends CommonOperations {
  /** May wait only while the queue holds `capacity` items. Its result is not checked. */
  put(value: V): unknown;
  /** Waits until there is an item. */
  take(): V | undefined;
}

export interface QueueSubject<Shared = unknown, V = number>
  extends SubjectBase<Shared, Partial<QueueOperations<V> & BlockingQueueOperations<V>>> {
  kind: 'queue';
  /** The type of its items. Without it, integers. */
  valueType?: ValueType;
  /** Set it where `dequeue` may find nothing while another operation is under way, though the queue holds items. */
  failsSpuriously?: boolean;
}
