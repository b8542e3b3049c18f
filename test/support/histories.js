// Random histories, and a checker too simple to be wrong. Neither uses the product's models.
import { UNCHECKED } from '#dist/linearize/operation.js';

const BLOCKED = Symbol('blocked');
const pick = (random, choices) => choices[random.below(choices.length)];

/** For each model: its first state, a random call, and the `[result, next state]` of a call. */
export const SPECS = {
  'cas-register': {
    init: null,
    call: (random, value) => pick(random, [['read'], ['write', value()], ['cas', value(), value()]]),
    apply(state, op, [a, b]) {
      if (op === 'cas') return state === a ? [true, b] : [false, state];
      return op === 'read' ? [state, state] : [UNCHECKED, a];
    },
  },
  'multi-register': {
    init: {},
    call(random, value) {
      const key = () => pick(random, ['x', 'y', 'z']);
      const access = () => (random.below(2) ? ['read', key(), null] : ['write', key(), value()]);
      return ['txn', Array.from({ length: 1 + random.below(2) }, access)];
    },
    apply(state, _op, [accesses]) {
      const next = { ...state };
      const done = accesses.map(([kind, key, value]) => {
        if (kind === 'write') next[key] = value;
        return [kind, key, next[key] ?? null];
      });
      return [done, next];
    },
  },
  kv: {
    init: {},
    call(random, value, key) {
      return pick(random, [
        ['get', key],
        ['get', key],
        ['put', key, `${value()}`],
        ['append', key, `${value()}`],
        ['append', key, `${value()}`],
      ]);
    },
    apply(state, op, [key, text]) {
      const old = state[key] ?? '';
      return op === 'get' ? [old, state] : [UNCHECKED, { ...state, [key]: op === 'put' ? text : old + text }];
    },
  },
  map: {
    init: {},
    call: (random, value, key) =>
      pick(random, [
        [pick(random, ['get', 'has', 'remove', 'delete']), key],
        [pick(random, ['insert', 'set', 'tryInsert', 'replace', 'getOrInsert']), key, value()],
        pick(random, [
          ['compareAndSet', key, value(), value()],
          ['update', key, { add: 1 }],
          ['get', key],
        ]),
      ]),
    apply(state, op, [key, a, b]) {
      const old = state[key] ?? null;
      const [result, value] = {
        get: [old, old],
        has: [old !== null, old],
        remove: [old, null],
        delete: [old !== null, null],
        insert: [old, a],
        set: [UNCHECKED, a],
        tryInsert: [old === null, old ?? a],
        replace: [old, old && a],
        getOrInsert: [old ?? a, old ?? a],
        compareAndSet: [old === a, old === a ? b : old],
        update: [old && old + 1, old && old + 1],
      }[op];
      return [result, { ...state, [key]: value }];
    },
  },
  set: {
    init: [],
    call: (random, value) =>
      random.below(10) ? [pick(random, ['add', 'remove', 'has']), value()] : ['read'],
    apply(state, op, [item]) {
      const has = state.includes(item);
      const others = state.filter((other) => other !== item);
      return {
        read: [state, state],
        has: [has, state],
        add: [!has, [...others, item].sort()],
        remove: [has, others],
      }[op];
    },
  },
  queue: {
    init: [],
    call: (random, value) =>
      random.below(12) ? pick(random, [['enqueue', value()], ['dequeue']]) : ['peek'],
    apply: (state, op, [item]) =>
      op === 'enqueue'
        ? [UNCHECKED, [...state, item]]
        : [state[0] ?? null, op === 'peek' ? state : state.slice(1)],
  },
  stack: {
    init: [],
    call: (random, value) => (random.below(12) ? pick(random, [['push', value()], ['pop']]) : ['peek']),
    apply: (state, op, [item]) =>
      op === 'push'
        ? [UNCHECKED, [item, ...state]]
        : [state[0] ?? null, op === 'peek' ? state : state.slice(1)],
  },
  list: {
    init: [],
    call: (random, value) => (random.below(3) ? ['append', value()] : ['read']),
    apply: (state, op, [item]) => (op === 'read' ? [state, state] : [UNCHECKED, [...state, item]]),
  },
  counter: {
    init: 0,
    call: (random, value) =>
      pick(random, [['read'], ['add', value()], ['decrement', value()], ['getAndAdd', value()]]),
    apply: (state, op, [amount = 0]) => [
      op === 'read' || op === 'getAndAdd' ? state : UNCHECKED,
      op === 'decrement' ? state - amount : state + amount,
    ],
  },
  mutex: {
    init: false,
    call: (random) => [pick(random, ['acquire', 'release', 'release', 'tryAcquire'])],
    apply(held, op) {
      if (op === 'tryAcquire') return [!held, true];
      return held === (op === 'acquire') ? [BLOCKED, held] : [UNCHECKED, !held];
    },
  },
};

/**
 * Runs random calls on one state, each taking effect between its start and its end, so the history is
 * linearizable. `crashes` is the share that never return, and `values` the number of distinct values.
 */
export function simulate(
  spec,
  random,
  { count, processes = 3, values = 3, keys = 2, crashes = 0, step = () => 1 },
) {
  const operations = [];
  const running = new Map();
  let state = spec.init;
  let time = 0;
  let serial = 0;
  const value = () => (values === Infinity ? ++serial : 1 + random.below(values));
  while (operations.length < count || running.size > 0) {
    time += step();
    const process = random.below(processes);
    const current = running.get(process);
    if (!current) {
      if (operations.length === count) continue;
      const [op, ...args] = spec.call(random, value, random.below(keys));
      const operation = { process, op, args, result: UNCHECKED, start: time, end: Infinity };
      operations.push(operation);
      running.set(process, { operation, done: false });
    } else if (random.fraction() < crashes / 2) running.delete(process);
    else if (current.done) {
      Object.assign(current.operation, { end: time, result: current.result });
      running.delete(process);
    } else {
      [current.result, state] = spec.apply(state, current.operation.op, current.operation.args);
      current.done = true;
      if (current.result === BLOCKED) running.delete(process);
    }
  }
  return operations;
}

/** Gives one operation the result that it has in another state, or makes a pending one return. */
export function corrupt(spec, random, operations) {
  let state = spec.init;
  for (let steps = random.below(4); steps > 0; steps--) {
    const { op, args } = pick(random, operations);
    state = spec.apply(state, op, args)[1];
  }
  const victim = pick(random, operations);
  const [result] = spec.apply(state, victim.op, victim.args);
  victim.result = result === BLOCKED ? UNCHECKED : result;
  if (victim.end === Infinity) victim.end = victim.start + random.below(4);
}

/** The state after the operation, or undefined if it is not legal. */
function after(spec, state, { op, args, result, end }) {
  const [actual, next] = spec.apply(state, op, args);
  const checked = end !== Infinity && result !== UNCHECKED;
  return actual === BLOCKED || (checked && JSON.stringify(actual) !== JSON.stringify(result))
    ? undefined
    : next;
}

/** Whether `order` is legal, and puts nothing before an operation that precedes it. */
export function isLegalOrder(spec, operations, order) {
  const left = new Set(operations);
  let state = spec.init;
  for (const operation of order) {
    if (!left.delete(operation) || [...left].some(({ end }) => end < operation.start)) return false;
    state = after(spec, state, operation);
    if (state === undefined) return false;
  }
  return true;
}

/**
 * Tries every order. `reach` is the latest time before which every operation that ends can be in a
 * legal order: Infinity if the history is linearizable. `states` and `longest` are as they are there.
 */
export function bruteForce(spec, operations) {
  let best = { reach: -Infinity };
  const visit = (state, left, returned) => {
    const reach = Math.min(...left.map(({ end }) => end));
    if (reach > best.reach) best = { reach, states: new Set(), longest: 0 };
    if (reach === best.reach) {
      best.states.add(state);
      best.longest = Math.max(best.longest, returned);
    }
    for (const operation of left) {
      const next =
        operation.start <= reach && best.reach < Infinity ? after(spec, state, operation) : undefined;
      const rest = () => left.filter((other) => other !== operation);
      if (next !== undefined) visit(next, rest(), returned + Number(operation.end < Infinity));
    }
  };
  visit(spec.init, operations, 0);
  return best;
}

/** A counter whose read no subset of 40 overlapping additions explains. Only trying them all shows that. */
export function hardHistory() {
  const call = (process, op, args, result) => ({
    process,
    op,
    args,
    result,
    start: process,
    end: 100 + process,
  });
  const adds = Array.from({ length: 40 }, (_, index) =>
    call(index + 1, 'add', [2 ** (index + 1)], UNCHECKED),
  );
  return [call(0, 'read', [], 1), ...adds];
}
