import assert from 'node:assert/strict';
import { test } from 'node:test';
import { soak, UNTIL_FOUND } from '../soak/planted.js';
import { planted } from './planted.js';

const skipping = '(own) => ({ range: (from, to) => [...own.range(from, to)].filter((_, at) => at !== 2) })';

const BUGS = [
  ["lock('does nothing')", 'violation', /got the lock while a writer held it/],
  ["lock('always refuses')", 'violation', /in tryLock\(\), refused/],
  ["lock('never settles')", 'deadlock', /in lock\(\)/],
  ["semaphore('has a permit too many', 'async')", 'violation', /of the 2 were held/],
  ["barrier('works once')", 'violation', /left round \d+ before/],
  ["queue('wakes no producer')", 'deadlock', /in put\(\)/],
  ["queue('cuts long items', 'async', 'bytes')", 'violation', /damaged value/],
  ["counter('drops an add')", 'violation', /not linearizable: (add|read)\(/],
  [`altered(inner, Infinity, ${skipping})`, 'violation', /in range\(\), passed over/, 'skip-map'],
  [
    'altered(inner, Infinity, (own) => ({ popLast: () => own.last() }))',
    'violation',
    /twice|size/,
    'btree-map',
  ],
  ['altered(inner, 3, () => ({ has: () => true }))', 'violation', /in has\(\)/, 'mutex-map'],
];

for (const [expression, verdict, message, builtin] of BUGS) {
  test(`a soak finds the bug in ${expression}`, async (context) => {
    const found = await soak(planted(context, expression, builtin), UNTIL_FOUND);
    assert.equal(found.verdict, verdict, found.message);
    assert.match(found.message, message);
  });
}

const MENDED = [
  ["lock('none', 'async')"],
  ["semaphore('none', 'async')"],
  ["barrier('none', 'async')"],
  ["queue('none', 'async', 'string')"],
  ["counter('none', 'async')"],
  ['altered(inner, 3)', 'skip-map'],
  ['altered(inner, 3)', 'heap'],
  ['altered(inner, Infinity, () => ({ remove: undefined, delete: undefined }))', 'mutex-map'],
];

for (const [expression, builtin] of MENDED) {
  test(`a soak passes ${expression}${builtin ? ` around ${builtin}` : ''}`, async (context) => {
    const { verdict, message } = await soak(planted(context, expression, builtin), { ops: 3000 });
    assert.equal(verdict, 'pass', message);
  });
}
