// A legal history of a queue or a stack stays legal without the operations on some of its values.
import { hasResult, isPending, type Operation } from '../operation.js';
import { identityOf } from '../values.js';

const FIRST_WIDTH = 4;

const itemOf = (operation: Operation): unknown =>
  identityOf(operation.args[0] ?? (hasResult(operation) ? operation.result : null));

/** Keeps the values that `allowed` names, and those of ever more of the operations before the culprit. */
export function* nearbyValues(
  operations: readonly Operation[],
  culprit: number,
  allowed: readonly unknown[],
): Iterable<Operation[]> {
  const { end } = operations[culprit];
  // A call that may have added nil, or taken any value, cannot be left out or kept.
  const isUnclear = (one: Operation): boolean =>
    one.args.length > 0 ? one.args[0] == null : !isPending(one) && !hasResult(one);
  if (operations.some(isUnclear)) return;
  for (let width = FIRST_WIDTH; width < culprit; width *= 4) {
    const kept = new Set([
      ...allowed.map(identityOf),
      ...operations.slice(culprit - width, culprit + 1).map(itemOf),
    ]);
    const fewer = operations.filter((operation, index) => {
      if (operation.start > end) return false;
      const item = itemOf(operation);
      return item === null ? index >= culprit - width : kept.has(item);
    });
    // Where few values repeat, little is left out.
    if (fewer.length > culprit / 2 + FIRST_WIDTH ** 2) return;
    yield fewer;
  }
}
