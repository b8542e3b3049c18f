import assert from 'node:assert/strict';
import { test } from 'node:test';
import { steadyGrowth } from '#dist/soak/memory.js';
import { scratch } from '../support/cli.js';
import { plantMutant } from '../support/mutant.js';
import { planted, soak, UNTIL_FOUND } from './planted.js';

const BUGS = [
  ["map('lost')", 'violation', /lost key|stale value|not conserved/],
  ["map('resurrected')", 'violation', /resurrected key|not conserved/],
  ["map('torn')", 'violation', /damaged value/],
  ["map('total')", 'violation', /not conserved: the counter/],
  ["map('balance')", 'violation', /not conserved: the values written to key 15/],
  ["map('size')", 'violation', /wrong size/],
  ["map('crash')", 'crash', /threw RangeError: planted/],
  ["map('deadlock')", 'deadlock', /with no thread frozen, thread \d in (insert|remove)\(\)/],
  ["queue('lost')", 'violation', /lost item/],
  ["queue('twice')", 'violation', /item twice/],
  ["queue('damaged')", 'violation', /damaged value/],
  ["queue('order')", 'violation', /out of order/],
  ['overlapping', 'violation', /damaged buffer/],
];

for (const [expression, verdict, message] of BUGS) {
  test(`the bug in ${expression} is found`, async (context) => {
    const check = await soak(planted(context, expression), UNTIL_FOUND);
    assert.equal(check.verdict, verdict, check.message);
    assert.match(check.message, message);
  });
}

test('types that an adapter neither declares nor takes are left out', async (context) => {
  const { verdict, message, notes } = await soak(planted(context, 'undeclared'));
  assert.equal(verdict, 'pass', message);
  assert.equal(notes.filter((note) => note.includes('left out')).length, 3);
});

test('memory that grows with every write is a leak', async (context) => {
  const check = await soak(planted(context, "map('leak')"), { ops: 100_000 });
  assert.equal(check.verdict, 'leak', check.message);
});

test('a map that frees its garbage under a pin is caught reading it', async (context) => {
  const mutant = plantMutant(scratch(context), {
    subject: 'btree-map',
    file: 'reclaim/clocks.js',
    from: 'pin !== 0 && !isAtEpoch(pin, epoch)',
    to: 'false',
  });
  const check = await soak(mutant, { ...UNTIL_FOUND, fault: 'stall' });
  assert.match(check.verdict, /violation|crash|deadlock/);
});

test('a map that never frees its garbage leaks', async (context) => {
  const mutant = plantMutant(scratch(context), {
    subject: 'trie-map',
    file: 'reclaim/clocks.js',
    from: 'pin !== 0 && !isAtEpoch(pin, epoch) && this.holdsEpoch(pin)',
    to: 'true',
  });
  assert.equal((await soak(mutant, { ops: 100_000 })).verdict, 'leak');
});

test('batches of garbage, a step and a slot for each key are no leak', () => {
  const growthOf = (bytesAt, keysAt = () => 0) =>
    steadyGrowth(
      Array.from({ length: 64 }, (_, at) => ({ bytes: bytesAt(at), keysUsed: keysAt(at), writes: at })),
    );
  assert.equal(
    growthOf((at) => (at % 7) * 1e5),
    undefined,
  );
  assert.equal(
    growthOf((at) => (at < 40 ? 1e5 : 1e6)),
    undefined,
  );
  assert.equal(
    growthOf(
      (at) => at * 1600,
      (at) => at * 100,
    ).explained,
    true,
  );
  assert.equal(growthOf((at) => at * 1e4 + (at % 7) * 1e4).explained, false);
});

test('a leak shows though some rounds got little processor time', () => {
  const work = [1, 2, 3, 4, 5, 500, 1000, 1001, 1002, 1003, 1500, 2000];
  assert.ok(steadyGrowth(work.map((writes) => ({ bytes: 100 * writes, keysUsed: 0, writes }))));
});
