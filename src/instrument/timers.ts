// Lets the observer run timers on a clock of its own.
import timers from 'node:timers';
import timerPromises from 'node:timers/promises';
import { replace } from './natives.js';
import { observer } from './observer.js';

const byNumber = new Map<number, VirtualTimer>();
/** Far above the numbers of real timers. */
let lastNumber = 2 ** 30;

/** What `setTimeout` returns. */
class VirtualTimer {
  constructor(
    private cancel: () => void,
    private readonly start: () => (() => void) | undefined,
  ) {}

  ref = (): this => this;
  unref = (): this => this;
  hasRef = (): boolean => true;

  refresh(): this {
    this.cancel();
    this.cancel = this.start() ?? this.cancel;
    return this;
  }

  close(): this {
    this.cancel();
    return this;
  }

  [Symbol.toPrimitive](): number {
    byNumber.set(++lastNumber, this);
    return lastNumber;
  }
}

/** As in Node, a timer waits at least a millisecond. */
const delayOf = (given: unknown): number =>
  Number(given) >= 1 && Number(given) < 2 ** 31 ? Number(given) : 1;

function startTimer(fire: () => void, delay: number, repeats = false): VirtualTimer | undefined {
  const start = () => observer?.setTimer?.(fire, delay, repeats);
  const cancel = start();
  return cancel && new VirtualTimer(cancel, start);
}

function promised(delay: number, value: unknown, signal?: AbortSignal): Promise<unknown> | undefined {
  let timer: VirtualTimer | undefined;
  const promise = new Promise((resolve, reject) => {
    timer = signal?.aborted ? undefined : startTimer(() => resolve(value), delay);
    if (!timer) return;
    signal?.addEventListener('abort', () => {
      timer?.close();
      reject(new DOMException('The operation was aborted', 'AbortError'));
    });
  });
  return timer && promise;
}

export function interceptTimers(): void {
  for (const owner of [globalThis, timers]) {
    for (const name of ['Timeout', 'Interval', 'Immediate']) {
      replace(owner, `set${name}`, (native) => (callback, ...given) => {
        const [delay, args] = name === 'Immediate' ? [0, given] : [delayOf(given[0]), given.slice(1)];
        return startTimer(() => callback(...args), delay, name === 'Interval') ?? native(callback, ...given);
      });
      replace(owner, `clear${name}`, (native) => (given) => {
        const timer = given instanceof VirtualTimer ? given : byNumber.get(given);
        byNumber.delete(given);
        return void (timer ? timer.close() : native(given));
      });
    }
  }
  replace(
    timerPromises,
    'setTimeout',
    (native) => (delay, value, options) =>
      promised(delayOf(delay), value, options?.signal) ?? native(delay, value, options),
  );
  replace(
    timerPromises,
    'setImmediate',
    (native) => (value, options) => promised(0, value, options?.signal) ?? native(value, options),
  );
  replace(
    timerPromises.scheduler,
    'wait',
    () => (delay, options) => timerPromises.setTimeout(delay, undefined, options),
  );
  replace(timerPromises.scheduler, 'yield', () => () => timerPromises.setImmediate());
  replace(AbortSignal, 'timeout', (native) => (delay) => {
    const controller = new AbortController();
    const expire = () =>
      controller.abort(new DOMException('The operation was aborted due to timeout', 'TimeoutError'));
    return startTimer(expire, delayOf(delay)) ? controller.signal : native.call(AbortSignal, delay);
  });
}
