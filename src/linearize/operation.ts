/** Stands for a result that nobody saw, or that the contract leaves open. It matches any result. */
export const UNCHECKED: unique symbol = Symbol.for('threadmill.unchecked');

/** One call. It precedes another only if its `end` is less than the other's `start`. */
export interface Operation {
  process: number | string;
  op: string;
  args: readonly unknown[];
  /** `undefined` and `null` are the same result. It is ignored if the call never returned. */
  result?: unknown;
  start: number;
  /** `Infinity` if the call never returned: it may take effect at any later time, or never. */
  end: number;
  /** Names the object that was called, in a history of several independent ones. */
  key?: unknown;
  /** The step before this one, where one call is checked as several steps with the same times. */
  follows?: Operation | undefined;
  /** Where a file has the invocation. */
  line?: number | undefined;
  /** Where a file has the completion. */
  endLine?: number | undefined;
}

export function isPending(operation: Operation): boolean {
  return operation.end === Infinity;
}

/** Whether the operation's result says anything. */
export function hasResult(operation: Operation): boolean {
  return operation.end !== Infinity && operation.result !== UNCHECKED;
}
