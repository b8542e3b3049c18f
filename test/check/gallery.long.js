import assert from 'node:assert/strict';
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import test from 'node:test';
import { callsIn } from '#dist/report/check/wording.js';
import { checkOne, GALLERY, mended } from './adapters.js';

const CAUSES = {
  'aba-free-list.mjs': 'corruption',
  'iteration-skips-key.mjs': 'broken-promise',
  'lock-order-deadlock.mjs': 'deadlock',
  'lost-wake-up.mjs': 'lost-wake-up',
  'ticket-livelock.mjs': 'livelock',
};

for (const file of readdirSync(GALLERY).filter((name) => name.endsWith('.mjs'))) {
  test(`${file} is found and shrunk, and passes once it is mended`, async (context) => {
    const found = await checkOne(join(GALLERY, file), { threads: 2, schedules: 30_000 });
    assert.equal(found.cause, CAUSES[file] ?? 'not-linearizable');
    assert.ok(callsIn(found.counterexample).length <= 6);
    assert.ok(found.counterexample.steps.some(({ at, from }) => `${at} ${from}`.includes(`${file}:`)));
    assert.deepEqual(found.notes, []);

    const again = await checkOne(mended(context, file), { threads: 2, schedules: found.schedules + 300 });
    assert.equal(again.verdict, 'pass', again.message);
  });
}
