import assert from 'node:assert/strict';
import { test } from 'node:test';
import { Random } from '#dist/base/random.js';
import { linearize } from '#dist/linearize/index.js';
import { BUILTIN_MODELS } from '#dist/linearize/models/builtin.js';
import { classModel } from '#dist/linearize/models/from-class.js';
import { hardHistory, isLegalOrder, SPECS, simulate } from '../support/histories.js';

const modelOf = (name) => BUILTIN_MODELS.get(name)();
const random = (name, options) => simulate(SPECS[name], new Random(1), { keys: 1, ...options });

test('a hard key does not hide a quick failure in another', () => {
  const quick = { process: 99, op: 'read', args: [], result: 5, start: 1000, end: 1001, key: 'quick' };
  const outcome = linearize(modelOf('counter'), [...hardHistory(), quick]);
  assert.equal(outcome.explanation.culprit, quick);
  assert.equal(outcome.parts[0].verdict, 'unknown');
});

test('a search that runs out of time or memory says which', () => {
  const reasonOf = (limits) => linearize(modelOf('counter'), hardHistory(), limits).reason;
  assert.equal(reasonOf({ time: 20 }), 'time');
  assert.equal(reasonOf({ memory: 2 ** 20 }), 'memory');
});

test('a long history on one key overflows no stack', () => {
  assert.equal(
    linearize(modelOf('cas-register'), random('cas-register', { count: 100_000 })).verdict,
    'linearizable',
  );
});

test('more operations may overlap than a word has bits', () => {
  const step = (value) => ({
    process: value,
    op: 'cas',
    args: [value, value + 1],
    result: true,
    start: 0,
    end: 200 - value,
  });
  const chain = Array.from({ length: 100 }, (_, value) => step(value));
  const model = BUILTIN_MODELS.get('cas-register')(0);
  assert.deepEqual(linearize(model, chain).parts[0].order, chain);
  assert.equal(linearize(model, chain.toSpliced(70, 1)).explanation.prefix.length, 70);
});

// Without its pruning, each of these would fill the memory that it is given.
const LIMITS = { memory: 32 * 2 ** 20 };

for (const [name, options] of [
  ['cas-register', { count: 1000, processes: 10, values: 5, crashes: 0.2 }],
  ['kv', { count: 500, processes: 10, values: Infinity }],
  ['queue', { count: 2000, processes: 5, values: Infinity }],
]) {
  test(`a hard ${name} history is decided, whole and broken`, () => {
    const operations = random(name, options);
    const { verdict, parts } = linearize(modelOf(name), operations, LIMITS);
    assert.equal(verdict, 'linearizable');
    assert.ok(isLegalOrder(SPECS[name], operations, parts[0].order));
    const victim = operations.findLast(({ op, end }) => /read|get|dequeue/.test(op) && end < Infinity);
    victim.result = 'never written';
    assert.ok(linearize(modelOf(name), operations, LIMITS).explanation.culprit.end <= victim.end);
  });
}

test('a deep stack with overlapping pushes is decided', () => {
  const operations = random('stack', { count: 2000, processes: 5, values: Infinity });
  const { verdict, parts } = linearize(modelOf('stack'), operations, LIMITS);
  assert.equal(verdict, 'linearizable');
  assert.ok(isLegalOrder(SPECS.stack, operations, parts[0].order));
});

class Register {
  value = null;
  read() {
    return this.value;
  }
  write(value) {
    this.value = value;
  }
  cas(expected, next) {
    if (this.value !== expected) return false;
    this.value = next;
    return true;
  }
}

class HiddenRegister {
  #register = new Register();
  read = () => this.#register.read();
  write = (value) => this.#register.write(value);
  cas = (expected, next) => this.#register.cas(expected, next);
  modelState = () => this.#register.value;
}

for (const Class of [Register, HiddenRegister]) {
  test(`the class ${Class.name} finds the same culprit in a long history as the built-in model`, () => {
    const operations = random('cas-register', { count: 400, crashes: 0.02 });
    operations.findLast(({ op, end }) => op === 'read' && end < Infinity).result = 9;
    const [ours, builtin] = [classModel(Class), modelOf('cas-register')].map((model) =>
      linearize(model, operations, LIMITS),
    );
    assert.equal(ours.explanation.culprit, builtin.explanation.culprit);
    assert.ok(isLegalOrder(SPECS['cas-register'], operations, ours.explanation.prefix));
  });
}
