import assert from 'node:assert/strict';
import { join } from 'node:path';
import { test } from 'node:test';
import { pathToFileURL } from 'node:url';
import { Random } from '#dist/base/random.js';
import { formatHistory } from '#dist/history/write.js';
import { openPage } from '../../support/browser.js';
import { scratch, threadmill } from '../../support/cli.js';
import { SPECS, simulate } from '../../support/histories.js';

async function pageFor(context, words, input) {
  const file = join(scratch(context), 'page.html');
  threadmill(['verify', '--html', file, ...words], { input });
  return openPage(context, pathToFileURL(file).href);
}

async function tipOf(page, bar) {
  await bar.hover();
  return page.locator('#tip').innerText();
}

test('the page has lanes, bars, points, the culprit and states on hover', async (context) => {
  const { page, errors } = await pageFor(
    context,
    ['late-write.log', 'stale-read.edn'].map((name) => `examples/histories/${name}`),
  );
  assert.equal(await page.locator('#verdict').innerText(), 'not linearizable');
  assert.deepEqual(
    await page.locator('.lane').allInnerTexts(),
    [0, 1, 2, 3].map((process) => `process ${process}`),
  );
  assert.equal(await page.locator('.bar').count(), 5);
  assert.match(await tipOf(page, page.locator('.bar.culprit')), /should have returned 2 or 3/);
  assert.match(
    await tipOf(page, page.locator('.bar', { hasText: 'cas' })),
    /State before: 1\nState after: 2/,
  );

  const ordered = await page
    .locator('.bar.ordered')
    .evaluateAll((bars) => bars.map((bar) => [bar.offsetLeft, bar.offsetWidth]));
  const points = [...(await page.locator('#points').getAttribute('d')).matchAll(/M([\d.]+)/g)];
  assert.equal(points.length, 3);
  for (const [index, [left, width]] of ordered.entries()) {
    assert.ok(points[index][1] > left && points[index][1] < left + width, 'a point lies inside its bar');
  }

  await page.selectOption('#history', '0');
  assert.equal(await page.locator('#verdict').innerText(), 'linearizable');
  assert.equal(await page.locator('.bar.culprit').count(), 0);
  assert.deepEqual(errors, []);
});

test('at 10,000 operations the page opens on the culprit, and draws only what is in view', async (context) => {
  const operations = simulate(SPECS.map, new Random(1), { count: 10_000, processes: 8, keys: 3 });
  operations.slice(7000).find(({ op }) => op === 'get').result = 999;
  const { page, errors } = await pageFor(context, [], formatHistory(operations, 'map'));
  assert.match(await tipOf(page, page.locator('.bar.culprit')), /returned 999/);
  assert.ok((await page.locator('.bar').count()) < 200);

  await page.selectOption('#key', '0');
  await page.click('#fit');
  assert.ok((await page.locator('.bar').count()) < 4000);
  await page.click('#to-culprit');
  assert.match(await page.locator('.bar.culprit').innerText(), /999/);
  assert.deepEqual(errors, []);
});

test("a history's text stays text", async (context) => {
  const text = '</script><img src=x><!--';
  const read = { process: text, op: 'read', args: [], key: text, result: text, start: 0, end: 1 };
  const { page, errors } = await pageFor(context, [], formatHistory([read], 'register'));
  assert.ok((await tipOf(page, page.locator('.bar.culprit'))).includes(`process ${text}`));
  assert.equal(await page.locator('img').count(), 0);
  assert.deepEqual(errors, []);
});
