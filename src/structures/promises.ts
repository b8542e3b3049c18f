/** Whether `value` is a promise, of any realm or library. */
export function isThenable(value: unknown): value is PromiseLike<unknown> {
  return typeof value === 'object' && typeof (value as PromiseLike<unknown> | null)?.then === 'function';
}

/** Passes on what a callback returned, unless it is a promise, which would pass for a value or for `true`. */
export function refusePromise<T>(answer: T): T {
  if (!isThenable(answer)) return answer;
  throw new TypeError('a promise is not a value. Await it first; a callback cannot be async.');
}
