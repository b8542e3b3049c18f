import { type Builtin, replace } from './natives.js';
import { Access, observer } from './observer.js';
import { type SharedView, viewOf } from './view.js';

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

function announcing(kind: Access, native: Builtin): Builtin {
  return (array, index, first, second) => {
    const view = viewOf(array);
    if (!view) return native(array, index, first, second);
    announce(kind, view, index);
    return native(view.raw, index, first, second);
  };
}

export function interceptAtomics(): void {
  for (const [name, kind] of Object.entries(OPERATIONS)) {
    replace(Atomics, name, (native) => announcing(kind, native));
  }
  replace(Atomics, 'waitAsync', (native) => announcing(Access.Load, native));
  replace(Atomics, 'wait', (native) => (array, written, expected, timeout) => {
    const view = viewOf(array);
    if (!view) return native(array, written, expected, timeout);
    const index = announce(Access.Wait, view, written);
    if (!observer?.sleep) return native(view.raw, index, expected, timeout);
    // A real wait of no length checks the arguments and compares the word.
    if (native(view.raw, index, expected, 0) === 'not-equal') return 'not-equal';
    const milliseconds = Number.isNaN(Number(timeout)) ? Infinity : Number(timeout);
    return milliseconds > 0 ? observer.sleep(view, index, milliseconds) : 'timed-out';
  });
  replace(Atomics, 'notify', (native) => (array, written, count) => {
    const view = viewOf(array);
    if (!view) return native(array, written, count);
    const index = announce(Access.Notify, view, written);
    const woken = native(view.raw, index, count);
    return observer?.wake?.(view, index, count === undefined ? Infinity : Math.trunc(count) || 0) ?? woken;
  });
}
