import assert from 'node:assert/strict';
import { test } from 'node:test';
import { Random } from '#dist/base/random.js';
import { Bisection } from '#dist/linearize/bisection.js';
import { Budget } from '#dist/linearize/budget.js';
import { linearize, UNCHECKED } from '#dist/linearize/index.js';
import { BUILTIN_MODELS } from '#dist/linearize/models/builtin.js';
import { Timeline } from '#dist/linearize/timeline.js';
import { corrupt, isLegalOrder, SPECS, simulate } from '../support/histories.js';

const ROUNDS = Number(process.env.ROUNDS ?? 400);
const modelOf = (name) => BUILTIN_MODELS.get(name)();
const pick = (random, choices) => choices[random.below(choices.length)];

const SETS = {
  ...SPECS.set,
  call: (random, value) =>
    random.below(3) ? [pick(random, ['add', 'add', 'has', 'remove']), value()] : ['read'],
};
const SILENT_SETS = {
  ...SETS,
  apply(state, op, args) {
    const [result, next] = SETS.apply(state, op, args);
    return [op === 'add' || op === 'remove' ? UNCHECKED : result, next];
  },
};
const GROWING_SETS = {
  ...SPECS.set,
  call: (random, value) => (random.below(3) ? [pick(random, ['add', 'add', 'has']), value()] : ['read']),
};
const QUEUES = { ...SPECS.queue, call: (random, value) => pick(random, [['enqueue', value()], ['dequeue']]) };
const LISTS_IN_TRANSACTIONS = {
  init: {},
  call(random, value) {
    const access = () => [pick(random, ['r', 'append']), pick(random, ['x', 'y'])];
    const accesses = Array.from({ length: 1 + random.below(3) }, access);
    return ['txn', accesses.map(([kind, key]) => [kind, key, kind === 'r' ? null : value()])];
  },
  apply(state, _op, [accesses]) {
    const next = { ...state };
    const done = accesses.map(([kind, key, value]) => {
      if (kind === 'append') next[key] = [...(next[key] ?? []), value];
      return [kind, key, kind === 'r' ? (next[key] ?? null) : value];
    });
    return [done, next];
  },
};

/** Breaks it in ways that are hard to see: two calls trade results, or one moves in time. */
function randomHistory(spec, seed, values) {
  const random = new Random(seed);
  const operations = simulate(spec, random, {
    count: 6 + random.below(10),
    processes: 2 + random.below(4),
    values: pick(random, values),
    keys: 1,
    crashes: pick(random, [0, 0, 0.15]),
    step: () => (seed % 2 ? 1 : random.below(2)),
  });
  if (random.below(3) === 0) corrupt(spec, random, operations);
  for (let faults = random.below(4); faults > 0; faults--) {
    const [a, b] = [pick(random, operations), pick(random, operations)];
    const shift = random.below(21) - 10;
    if (a.op === b.op && a.op !== 'txn') [a.result, b.result] = [b.result, a.result];
    else [a.start, a.end] = [a.start + shift, a.end + shift];
  }
  return operations;
}

/** Returns the share of the histories on which the bisection gave a verdict. */
function compare(general, spec, values) {
  const counts = { found: 0, exhausted: 0 };
  for (let seed = 0; seed < ROUNDS; seed++) {
    const { model, parts, explanation } = linearize(general, randomHistory(spec, seed, values), {
      turn: Infinity,
    });
    const { operations, initial, verdict } =
      parts.find((part) => part.verdict !== 'linearizable') ?? parts[0];
    const timeline = new Timeline(model, operations);
    const bisection = new Bisection(model, timeline, initial, new Budget());
    const progress = bisection.run(Infinity, Infinity);
    if (progress === undefined) continue;
    counts[progress]++;
    assert.equal(progress === 'found', verdict === 'linearizable', `seed ${seed}`);
    if (explanation)
      assert.equal(timeline.operations[bisection.reached], explanation.culprit, `seed ${seed}`);
    assert.ok(isLegalOrder(spec, operations, bisection.order), `seed ${seed}`);
    assert.ok(
      timeline.operations.slice(0, bisection.reached).every((one) => bisection.order.includes(one)),
      `seed ${seed}`,
    );
  }
  assert.ok(Math.min(counts.found, counts.exhausted) > ROUNDS / 20, JSON.stringify(counts));
  return (counts.found + counts.exhausted) / ROUNDS;
}

for (const [what, name, spec, values, share] of [
  ['a stack of distinct values', 'stack', SPECS.stack, [Infinity], 0.9],
  ['a queue of distinct values', 'queue', QUEUES, [Infinity], 0.95],
  ['a set that only grows', 'set', GROWING_SETS, [3, 6], 0.9],
  ['a set with removals', 'set', SETS, [3, 6], 0.6],
  ['a set whose changes return nothing', 'set', SILENT_SETS, [3, 6], 0.6],
  ['texts', 'kv', SPECS.kv, [2, Infinity], 1],
  ['a list', 'list', SPECS.list, [2, Infinity], 1],
  ['registers in transactions', 'multi-register', SPECS['multi-register'], [2, Infinity], 1],
  ['lists in transactions', 'multi-register', LISTS_IN_TRANSACTIONS, [2, Infinity], 1],
]) {
  test(`for ${what}, bisection finds the verdict and the culprit of the plain search`, () => {
    const decided = compare(modelOf(name), spec, values);
    assert.ok(decided >= share, `only ${decided} were decided`);
  });
}

test("with drains, the plain search and the queue's own methods agree", () => {
  const verdicts = new Set();
  for (let seed = 0; seed < ROUNDS; seed++) {
    const random = new Random(seed);
    const history = randomHistory(QUEUES, seed, [3, Infinity]);
    const taken = history
      .filter(({ op, end }) => op === 'dequeue' && end < Infinity)
      .slice(-1 - random.below(4));
    const items = taken.flatMap(({ result }) => result ?? []);
    const drain = call('drain', [], taken[0]?.start ?? 0, (taken.at(-1)?.end ?? 0) + 20, items);
    const operations = [...history.filter((one) => !taken.includes(one)), drain];
    const [plain, helped] = [Infinity, 1].map((turn) => linearize(modelOf('queue'), operations, { turn }));
    assert.equal(helped.verdict, plain.verdict, `seed ${seed}`);
    assert.deepEqual(helped.explanation?.culprit, plain.explanation?.culprit, `seed ${seed}`);
    verdicts.add(plain.verdict);
  }
  assert.equal(verdicts.size, 2);
});

test('the comparison catches a guide that refuses too much', () => {
  const model = modelOf('list');
  const wrong = {
    ...model,
    cells: { ...model.cells, leadsTo: (list, read) => String(list) === String(read) },
  };
  assert.throws(() => compare(wrong, SPECS.list, [Infinity]), assert.AssertionError);
});

function compareSelections(name, selections) {
  let refuted = 0;
  for (let seed = 0; seed < ROUNDS; seed++) {
    const model = modelOf(name);
    const history = randomHistory(SPECS[name], seed, [4, Infinity]);
    const { operations, returned } = new Timeline(model, history);
    const failsAt = (some) =>
      operations.indexOf(linearize(model, some, { turn: Infinity }).explanation?.culprit);
    const truth = failsAt(history);
    for (let frontier = 5; frontier < (truth === -1 ? returned : truth + 1); frontier++) {
      for (const fewer of selections(operations, frontier, [])) {
        const at = failsAt(fewer);
        if (at === -1 || at > frontier) continue;
        assert.equal(at, truth, `seed ${seed}`);
        refuted++;
      }
    }
  }
  assert.ok(refuted > ROUNDS / 50);
}

for (const name of ['queue', 'stack']) {
  test(`a selection of a ${name}'s values fails only where the whole history does`, () => {
    compareSelections(name, modelOf(name).selections);
  });
}

test('the comparison catches a selection that leaves out half of a value', () => {
  assert.throws(
    () => compareSelections('queue', (operations, at) => [operations.slice(at - 4)]),
    assert.AssertionError,
  );
});

// The plain search would fill the memory that it is given with each of these.
const LIMITS = { memory: 16 * 2 ** 20 };
const call = (op, args, start, end, result = UNCHECKED) => ({ process: start, op, args, result, start, end });
const upTo = (length) => Array.from({ length }, (_, index) => index);

test('a set with a thousand adds that timed out is decided, whole and with a lost element', () => {
  const adds = upTo(2000).map((item) => call('add', [item], item, item % 2 ? Infinity : item + 20));
  const kept = upTo(2000).filter((item) => item % 4 !== 1);
  const judge = (...reads) =>
    linearize(
      modelOf('set'),
      [...adds, ...reads.map((seen, at) => call('read', [], 3000 + at, 3000 + at, seen))],
      LIMITS,
    );
  assert.equal(judge(kept).verdict, 'linearizable');
  assert.equal(judge(kept.slice(1)).explanation.culprit.start, 3000);
  assert.equal(judge(kept, kept.slice(0, -1)).explanation.culprit.start, 3001);
});

for (const [name, append, read] of [
  [
    'kv',
    (item) => ['append', ['k', `<${item}>`]],
    (items) => ['get', ['k'], items.map((item) => `<${item}>`).join('')],
  ],
  ['list', (item) => ['append', [item]], (items) => ['read', [], items]],
  [
    'multi-register',
    (item) => ['txn', [[['append', 'x', item]]]],
    (items) => ['txn', [[['r', 'x', null]]], [['r', 'x', items]]],
  ],
]) {
  test(`in the ${name} model, a read puts a hundred overlapping appends in order, or is blamed`, () => {
    const appends = upTo(100).map((item) => call(...append(item), item, 100 + item));
    const judge = (items) => {
      const [op, args, result] = read(items);
      return linearize(modelOf(name), [...appends, call(op, args, 300, 301, result)], LIMITS);
    };
    const shuffled = upTo(100).map((item) => (item * 37) % 100);
    assert.equal(judge(shuffled).verdict, 'linearizable');
    assert.equal(judge(shuffled.toSpliced(50, 1)).explanation.culprit.start, 300);
  });
}

for (const name of ['stack', 'queue']) {
  test(`a long ${name} is decided, whole and with two results traded`, () => {
    const operations = simulate(SPECS[name], new Random(1), { count: 8000, processes: 8, values: Infinity });
    assert.equal(linearize(modelOf(name), operations, LIMITS).verdict, 'linearizable');
    const takes = operations.filter(({ op, result }) => /pop|dequeue/.test(op) && result !== null);
    const [a, b] = [takes.at(-200), takes.at(-100)];
    [a.result, b.result] = [b.result, a.result];
    const { culprit } = linearize(modelOf(name), operations, LIMITS).explanation;
    assert.ok(culprit.end >= a.start && culprit.end <= b.end);
  });
}
