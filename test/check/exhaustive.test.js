import assert from 'node:assert/strict';
import { join } from 'node:path';
import { test } from 'node:test';
import { Random } from '#dist/base/random.js';
import { ROOT } from '../support/cli.js';
import { checkOne, mapWith, saveAdapter } from './adapters.js';
import { adapterOf, outcomesOf } from './brute-force.js';

const PROGRAMS = Number(process.env.PROGRAMS ?? 10);

function drawProgram(random) {
  let value = 0;
  const step = () => {
    const op = ['store', 'store', 'load', 'load', 'load', 'add', 'cas'][random.below(7)];
    const plain = ['store', 'load'].includes(op) && random.below(2) === 0;
    return {
      op,
      plain,
      at: random.below(2),
      value: 1 << value++,
      unless: random.below(4) === 0 ? 0 : undefined,
    };
  };
  const lengths = [
    [3, 3],
    [3, 2, 2],
    [2, 2, 2, 1],
  ][random.below(3)];
  return lengths.map((length) => Array.from({ length }, step));
}

test('the explorer finds the outcomes of random programs that brute force does', async (context) => {
  const store = (at, value, plain) => ({ op: 'store', at, value, plain });
  // Only a write that lost a race in time, with nothing to order it, shows in this one.
  const overtaken = [
    [store(0, 1, true), { op: 'load', at: 1 }],
    [store(1, 1), store(0, 2, true), { op: 'load', at: 0, plain: true }],
  ];
  const random = new Random(19);
  for (const program of [overtaken, ...Array.from({ length: PROGRAMS }, () => drawProgram(random))]) {
    const source = adapterOf(program);
    const { outcomes, exhausted } = await checkOne(saveAdapter(context, source), { schedules: 50_000 });
    assert.deepEqual(
      outcomes.map(({ results }) => JSON.stringify(results)).sort(),
      outcomesOf(program),
      source,
    );
    assert.equal(exhausted, true, source);
  }
});

test('the 64 classes of last-zero take at most three times as many schedules', async () => {
  const { verdict, exhausted, schedules } = await checkOne(join(ROOT, 'examples/litmus/last-zero.mjs'));
  assert.deepEqual([verdict, exhausted], ['pass', true]);
  assert.ok(schedules >= 64 && schedules <= 192, String(schedules));
});

test('a search that its budget cuts short is not exhausted', async () => {
  const { verdict, exhausted, coverage } = await checkOne(join(ROOT, 'examples/litmus/last-zero.mjs'), {
    schedules: 40,
  });
  assert.deepEqual([verdict, exhausted, coverage], ['pass', false, undefined]);
});

test('a pass says which small programs were covered in full', async (context) => {
  const { verdict, coverage, exhausted } = await checkOne(
    mapWith(context, 'return mapOver(keys, read, swap);'),
    { threads: 2 },
  );
  assert.deepEqual([verdict, exhausted], ['pass', false]);
  assert.match(coverage, /^all 2-thread programs of 1 call on 2 keys .*every schedule$/);
});
