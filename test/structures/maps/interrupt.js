import assert from 'node:assert/strict';

const OPERATIONS = ['load', 'store', 'add', 'sub', 'and', 'or', 'exchange', 'compareExchange'];

/**
 * Runs `operation`, and `meanwhile` just before its atomic operation number `at`. To the handles that
 * `meanwhile` uses, the first is a thread that has stalled there. Returns whether it got that far.
 */
export function interrupt(operation, at, meanwhile) {
  const originals = Object.fromEntries(OPERATIONS.map((name) => [name, Atomics[name]]));
  let count = 0;
  for (const name of OPERATIONS) {
    Atomics[name] = (...given) => {
      if (count++ === at) meanwhile();
      return originals[name](...given);
    };
  }
  try {
    operation();
  } finally {
    Object.assign(Atomics, originals);
  }
  return count > at;
}

/** For each atomic operation of `slow`, sets the scene up anew, and runs `fast` just before it. */
export function overtakeEverywhere(setUp) {
  for (let place = 0; ; place++) {
    const { slow, fast, judge } = setUp();
    if (!interrupt(slow, place, fast)) return assert.ok(place > 0);
    judge();
  }
}
