// Any operation of a subject may return a promise. These helpers follow one only where there is one,
// so a synchronous subject never waits for the event loop.

export type MaybePromise<Value> = Value | Promise<Value>;

/** Whether a result is a promise of any make. */
export function isPromise(value: unknown): value is Promise<unknown> {
  return typeof value === 'object' && typeof (value as PromiseLike<unknown> | null)?.then === 'function';
}

/** Calls `next` with the value, at once or when it has settled. */
export function then<Value, Next>(
  value: MaybePromise<Value>,
  next: (value: Value) => MaybePromise<Next>,
): MaybePromise<Next> {
  return isPromise(value) ? Promise.resolve(value).then(next as never) : next(value);
}

/** Several calls into a subject: `yield` stands where `await` would. */
// biome-ignore lint/suspicious/noExplicitAny: each yield gives back the result of another operation.
export type Steps<Result> = Generator<unknown, Result, any>;

/** Runs a generator, giving back each value that it yields, settled. It is synchronous until it meets a promise. */
export function steps<Result>(generator: Steps<Result>, first = generator.next()): MaybePromise<Result> {
  let step = first;
  while (!step.done && !isPromise(step.value)) step = generator.next(step.value);
  if (step.done) return step.value;
  return Promise.resolve(step.value).then(
    (value) => steps(generator, generator.next(value)),
    (thrown) => steps(generator, generator.throw(thrown)),
  );
}
