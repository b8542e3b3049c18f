import type { CommonOperations, SubjectBase } from './common.js';

/** An arbitrary of fast-check 3, 4 or 5. */
interface Arbitrary {
  generate(random: never, biasFactor: number | undefined): { value: unknown };
}

/** Any structure, described by a plain sequential class with the same methods. */
export interface CustomSubject<Shared = unknown> extends SubjectBase<Shared, CommonOperations & object> {
  kind: 'custom';
  /** What the structure should behave like. Results are compared by content; where it throws, the structure must. */
  model: new () => object;
  /** For each operation, an arbitrary that makes its arguments, such as `fc.tuple(fc.nat(3))`. */
  operations: Record<string, Arbitrary>;
  /**
   * For each operation that blocks, the condition on the model under which it goes on, such as
   * `{ take: (model) => model.items.length > 0 }`. Only programs in which every wait ends are run.
   */
  waitsUntil?: Record<string, (model: never, ...args: never[]) => boolean>;
}
