/**
 * Runs `work`, and `meanwhile` just before its `step`-th atomic access, as another thread would while
 * this one stalls there. Returns whether `work` had that many.
 */
export function stallAt(step, work, meanwhile) {
  const names = ['load', 'store', 'compareExchange', 'exchange', 'add', 'sub', 'and', 'or'];
  const real = Object.fromEntries(names.map((name) => [name, Atomics[name]]));
  let left = step;
  for (const name of names) {
    Atomics[name] = (...args) => {
      if (left-- === 0) meanwhile();
      return real[name](...args);
    };
  }
  try {
    work();
  } finally {
    Object.assign(Atomics, real);
  }
  return left < 0;
}
