import type { CommonOperations, SubjectBase } from './common.js';

/** One thread's view of a barrier for `threads` threads, which is used round after round. */
export interface BarrierOperations extends CommonOperations {
  /** Returns once every thread has called it. Its result is not checked. */
  wait(): unknown;
}

export interface BarrierSubject<Shared = unknown> extends SubjectBase<Shared, BarrierOperations> {
  kind: 'barrier';
}
