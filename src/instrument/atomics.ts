import { noteBlindSpot } from './blind-spots.js';
import { atomics, type Builtin, replace } from './natives.js';
import type { WaitResult } from './observer.js';
import { Access, observer } from './observer.js';
import { isListed, type SharedView, viewOf } from './view.js';

const OPERATIONS = {
  load: Access.Load,
  store: Access.Store,
  add: Access.Add,
  sub: Access.Sub,
  and: Access.And,
  or: Access.Or,
  xor: Access.Xor,
  exchange: Access.Exchange,
  compareExchange: Access.CompareExchange,
};

/** Tells the observer, unless the index is one that the real function will refuse. Returns it as a number. */
function announce(kind: Access, view: SharedView, written: unknown): number {
  const index = Math.trunc(Number(written)) || 0;
  if (view.holds(index)) observer?.access(kind, view, index, 1);
  return index;
}

/** Calls the real function on what is no proxy. A real view of the structure's memory has escaped interception. */
function unseen(native: Builtin, array: ArrayBufferView, ...rest: unknown[]): unknown {
  if (observer && isListed(array?.buffer)) noteBlindSpot('escaped');
  return native(array, ...rest);
}

/** Whether an element equals `expected`, once that has been cut to the element's size. */
function matches({ elementSize }: SharedView, found: number | bigint, expected: unknown): boolean {
  if (typeof found === 'bigint') return BigInt.asIntN(64, found ^ BigInt(expected as bigint)) === 0n;
  return (found ^ Number(expected)) << (32 - 8 * elementSize) === 0;
}

function announcing(kind: Access, native: Builtin): Builtin {
  return (array, index, first, second) => {
    const view = viewOf(array);
    if (!view) return unseen(native, array, index, first, second);
    announce(kind, view, index);
    const found = native(view.raw, index, first, second);
    if (kind === Access.CompareExchange && !matches(view, found, first)) observer?.missed?.();
    return found;
  };
}

/** How a wait ends at once, or else its timeout. A real wait of no length checks the arguments and compares the word. */
function tryWait(view: SharedView, index: number, expected: number, timeout: unknown): WaitResult | number {
  if (atomics.wait(view.raw, index, expected, 0) === 'not-equal') return 'not-equal';
  const milliseconds = Number.isNaN(Number(timeout)) ? Infinity : Number(timeout);
  return milliseconds > 0 ? milliseconds : 'timed-out';
}

export function interceptAtomics(): void {
  for (const [name, kind] of Object.entries(OPERATIONS)) {
    replace(Atomics, name, (native) => announcing(kind, native));
  }
  replace(Atomics, 'wait', (native) => (array, written, expected, timeout) => {
    const view = viewOf(array);
    if (!view) return unseen(native, array, written, expected, timeout);
    const index = announce(Access.Wait, view, written);
    if (!observer?.sleep) return native(view.raw, index, expected, timeout);
    const tried = tryWait(view, index, expected, timeout);
    return typeof tried === 'number' ? observer.sleep(view, index, tried) : tried;
  });
  replace(Atomics, 'waitAsync', (native) => (array, written, expected, timeout) => {
    const view = viewOf(array);
    if (!view) return unseen(native, array, written, expected, timeout);
    const index = announce(Access.Wait, view, written);
    if (!observer?.sleepAsync) return native(view.raw, index, expected, timeout);
    const tried = tryWait(view, index, expected, timeout);
    return typeof tried === 'number'
      ? { async: true, value: observer.sleepAsync(view, index, tried) }
      : { async: false, value: tried };
  });
  replace(Atomics, 'notify', (native) => (array, written, count) => {
    const view = viewOf(array);
    if (!view) return unseen(native, array, written, count);
    const index = announce(Access.Notify, view, written);
    const woken = native(view.raw, index, count);
    return observer?.wake?.(view, index, count === undefined ? Infinity : Math.trunc(count) || 0) ?? woken;
  });
}
