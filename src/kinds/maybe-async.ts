// Any operation of a subject may return a promise. These helpers follow one only where there is one,
// so a synchronous subject never waits for the event loop.

export type MaybePromise<Value> = Value | Promise<Value>;

/** Whether a result is a promise of any make. */
export function isPromise(value: unknown): value is Promise<unknown> {
  return typeof value === 'object' && typeof (value as PromiseLike<unknown> | null)?.then === 'function';
}

/**
 * Calls `next` with the value, at once or when it has settled.
 * A module that exported this as `then` would be taken for a promise by Vitest's loader.
 */
export function andThen<Value, Next>(
  value: MaybePromise<Value>,
  next: (value: Value) => MaybePromise<Next>,
): MaybePromise<Next> {
  return isPromise(value) ? Promise.resolve(value).then(next as never) : next(value);
}

/** Several calls into a subject: `yield` stands where `await` would. */
// biome-ignore lint/suspicious/noExplicitAny: each yield gives back the result of another operation.
export type Steps<Result> = Generator<unknown, Result, any>;

/** Runs a generator, giving back each value that it yields, settled. It is synchronous until it meets a promise. */
export function steps<Result>(generator: Steps<Result>): MaybePromise<Result> {
  let step = generator.next();
  while (!step.done && !isPromise(step.value)) step = generator.next(step.value);
  return step.done ? step.value : stepsLater(generator, step);
}

// A loop, since a chain of promises would keep one for each step until the last.
async function stepsLater<Result>(generator: Steps<Result>, first: IteratorResult<unknown, Result>) {
  let step = first;
  while (!step.done) {
    let { value } = step;
    try {
      if (isPromise(value)) value = await value;
    } catch (thrown) {
      step = generator.throw(thrown);
      continue;
    }
    step = generator.next(value);
  }
  return step.value;
}

/** Ends `repeat` early. It must be returned at once, not through a promise. */
export const STOP = Symbol('stop');

/** Calls `once` up to `count` times, each after the last has settled, and returns how many. It suits a hot loop. */
export function repeat(once: () => unknown, count: number): MaybePromise<number> {
  for (let done = 0; done < count; done++) {
    const result = once();
    if (result === STOP) return done;
    if (isPromise(result)) return repeatLater(result, once, done + 1, count);
  }
  return count;
}

async function repeatLater(pending: Promise<unknown>, once: () => unknown, begun: number, count: number) {
  await pending;
  for (let done = begun; done < count; done++) {
    const result = once();
    if (result === STOP) return done;
    if (isPromise(result)) await result;
  }
  return count;
}
