import type { CommonOperations, SubjectBase } from './common.js';

/** One thread's view of a first-in, first-out queue of integers in `1 .. 2^30-1`. */
export interface QueueOperations extends CommonOperations {
  /** Returns false when the queue is full; any other result means that the value went in. */
  enqueue(value: number): unknown;
  /** Returns `undefined` when the queue is empty. */
  dequeue(): number | undefined;
}

export interface QueueSubject<Shared = unknown> extends SubjectBase<Shared, QueueOperations> {
  kind: 'queue';
  /** Set it where `dequeue` may find nothing while another operation is under way, though the queue holds items. */
  failsSpuriously?: boolean;
}
