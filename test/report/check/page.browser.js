import assert from 'node:assert/strict';
import { join } from 'node:path';
import test from 'node:test';
import { pathToFileURL } from 'node:url';
import { check } from '#dist/check/check.js';
import { checkPage } from '#dist/report/check/html.js';
import { openPage } from '../../support/browser.js';
import { ROOT, scratch } from '../../support/cli.js';

test('the page draws each turn in the lane of its thread, one below the other, and keeps names as text', async (context) => {
  const subject = join(ROOT, 'examples/bugs/hazard-not-revalidated.mjs');
  const result = await check({ subject, mode: 'explore', threads: 2, seed: 1, schedules: 30_000 });
  result.checks[0].subject = '<script>throw 1</script>';
  const file = join(scratch(context, { 'page.html': checkPage(result) }), 'page.html');
  const { page, errors } = await openPage(context, pathToFileURL(file).href);

  assert.equal(await page.textContent('h2'), '<script>throw 1</script> (explore): not linearizable');
  const turns = await page.$$eval('.turn', (all) => all.map((turn) => turn.getBoundingClientRect().toJSON()));
  assert.ok(turns.length >= 3);
  for (const [at, turn] of turns.slice(1).entries()) {
    assert.ok(turn.top >= turns[at].bottom && turn.left !== turns[at].left);
  }
  assert.match(
    await page.textContent('.pause'),
    /stops before .*Atomics\.store\(hazards.*line \d+ in protect/,
  );
  assert.deepEqual(errors, []);
});
