import type { Arbitrary } from 'fast-check';
import type { CommonOperations, SubjectBase } from './common.js';

/** Any structure, described by a plain sequential class with the same methods. */
export interface CustomSubject<Shared = unknown> extends SubjectBase<Shared, CommonOperations & object> {
  kind: 'custom';
  /** What the structure should behave like. */
  model: new () => object;
  /** For each operation, an arbitrary that makes its arguments, such as `fc.tuple(fc.nat(3))`. */
  operations: Record<string, Arbitrary<unknown>>;
}
