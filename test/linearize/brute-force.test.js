import assert from 'node:assert/strict';
import { test } from 'node:test';
import { Random } from '#dist/base/random.js';
import { linearize, UNCHECKED } from '#dist/linearize/index.js';
import { BUILTIN_MODELS } from '#dist/linearize/models/builtin.js';
import { classModel } from '#dist/linearize/models/from-class.js';
import { bruteForce, corrupt, isLegalOrder, SPECS, simulate } from '../support/histories.js';

const ROUNDS = Number(process.env.ROUNDS ?? 1500);

/** Every other history has instants at which operations touch. */
function randomHistory(spec, seed) {
  const random = new Random(seed);
  const operations = simulate(spec, random, {
    count: 2 + random.below(8),
    processes: 2 + random.below(3),
    values: [2, 3, Infinity][random.below(3)],
    keys: 1 + random.below(2),
    crashes: [0, 0.2, 0.5][random.below(3)],
    step: () => (seed % 2 ? 1 : random.below(2)),
  });
  for (let faults = random.below(4); faults > 0; faults--) corrupt(spec, random, operations);
  return operations;
}

function compare(spec, model, rounds) {
  const verdicts = { linearizable: 0, 'not-linearizable': 0 };
  for (let seed = 0; seed < rounds; seed++) {
    const operations = randomHistory(spec, seed);
    // Short turns make searches pause, and bring in the one that reuses pending operations.
    const outcome = linearize(model, operations, { turn: [1, 3, 1000][seed % 3] });
    const expected = bruteForce(spec, operations).reach === Infinity ? 'linearizable' : 'not-linearizable';
    assert.equal(outcome.verdict, expected, `seed ${seed}`);
    verdicts[expected]++;
    for (const part of outcome.parts) {
      assert.ok(isLegalOrder(spec, part.operations, part.order), `seed ${seed}`);
      const whole = part.operations.every((one) => one.end === Infinity || part.order.includes(one));
      if (part.verdict === 'linearizable') assert.ok(whole, `seed ${seed}`);
      if (part.verdict === 'not-linearizable') compareExplanation(spec, part, outcome.explanation, seed);
    }
  }
  assert.ok(Math.min(...Object.values(verdicts)) > rounds / 10, JSON.stringify(verdicts));
}

function compareExplanation(spec, part, { culprit, prefix, states, allStates }, seed) {
  const truth = bruteForce(spec, part.operations);
  assert.equal(culprit.end, truth.reach, `seed ${seed}`);
  assert.ok(!prefix.includes(culprit), `seed ${seed}`);
  assert.ok(
    part.operations.every((one) => one.end >= culprit.end || prefix.includes(one)),
    `seed ${seed}`,
  );
  const tied = part.operations.some((one) => one !== culprit && one.end === culprit.end);
  if (tied || !allStates) return;
  assert.equal(prefix.filter(({ end }) => end < Infinity).length, truth.longest, `seed ${seed}`);
  if (typeof spec.init === 'object' && spec.init !== null) return;
  assert.deepEqual(new Set(states.map(({ state }) => state)), truth.states, `seed ${seed}`);
}

for (const [name, spec] of Object.entries(SPECS)) {
  test(`verdicts and explanations of the ${name} model agree with brute force`, () => {
    compare(spec, BUILTIN_MODELS.get(name)(), ROUNDS);
  });
}

// Bounds, shortcuts and lookahead overtake the plain search only on histories too long for brute force.
for (const [name, count, crashes] of [
  ['cas-register', 50, 0.3],
  ['kv', 20, 0.2],
  ['queue', 16, 0.25],
  ['stack', 16, 0.1],
]) {
  test(`on longer histories of the ${name} model, short turns find what the plain search does`, () => {
    const [spec, model] = [SPECS[name], BUILTIN_MODELS.get(name)()];
    for (let seed = 0; seed < ROUNDS / 4; seed++) {
      const random = new Random(seed);
      const operations = simulate(spec, random, {
        count,
        crashes,
        keys: 1,
        values: [4, 8, Infinity][seed % 3],
      });
      for (let faults = random.below(4); faults > 0; faults--) corrupt(spec, random, operations);
      const [plain, helped] = [Infinity, 2].map((turn) => linearize(model, operations, { turn }));
      assert.equal(helped.verdict, plain.verdict, `seed ${seed}`);
      assert.equal(helped.explanation?.culprit, plain.explanation?.culprit, `seed ${seed}`);
      assert.ok(isLegalOrder(spec, operations, helped.parts[0].order), `seed ${seed}`);
    }
  });
}

test('a bound of the cas-register search never blames a place that is only hard to pass', () => {
  // Each value on the way up can come from a write or a cas. The way down needs every write, which
  // the search tries to spend first.
  const values = [1, 2, 3, 4, 5, 6, 7, 8];
  const pending = (op, args) => ({ process: 0, op, args, start: 0, end: Infinity });
  const reads = [...values, ...values.toReversed(), 'never written'].map((result, index) => {
    return { process: 1, op: 'read', args: [], result, start: index + 1, end: index + 1 };
  });
  const writes = values.flatMap((value) => [pending('write', [value]), pending('cas', [value - 1, value])]);
  const outcome = linearize(BUILTIN_MODELS.get('cas-register')(0), [...writes, ...reads], { turn: 100 });
  assert.equal(outcome.explanation.culprit, reads.at(-1));
});

class OpenStack {
  items = [];
  push(item) {
    this.items.push(item);
  }
  pop() {
    return this.items.pop();
  }
  peek() {
    return this.items.at(-1);
  }
}

class PrivateStack {
  #stack = new OpenStack();
  push(item) {
    this.#stack.push(item);
  }
  pop() {
    return this.#stack.pop();
  }
  peek() {
    return this.#stack.peek();
  }
}

class ClosureStack {
  constructor() {
    const items = [];
    Object.assign(this, {
      push: (item) => items.push(item),
      pop: () => items.pop(),
      peek: () => items.at(-1),
    });
  }
}

for (const Class of [OpenStack, PrivateStack, ClosureStack]) {
  test(`the model of the class ${Class.name} agrees with brute force`, () => {
    compare(SPECS.stack, classModel(Class), ROUNDS / 3);
  });
}

test('the comparison catches a model that calls a write read-only', () => {
  const model = BUILTIN_MODELS.get('cas-register')();
  const wrong = {
    ...model,
    readOnly: (operation) => operation.result === UNCHECKED || model.readOnly(operation),
  };
  assert.throws(() => compare(SPECS['cas-register'], wrong, 200), assert.AssertionError);
});

test('the comparison catches a fingerprint that confuses states', () => {
  const wrong = { ...BUILTIN_MODELS.get('stack')(), fingerprint: () => 0 };
  assert.throws(() => compare(SPECS.stack, wrong, 1000), assert.AssertionError);
});
