import assert from 'node:assert/strict';
import { join } from 'node:path';
import { test } from 'node:test';
import { pathToFileURL } from 'node:url';
import { openPage } from '../support/browser.js';
import { scratch, threadmill } from '../support/cli.js';
import { resultFile, row, TOUR } from './sample.js';

const NASTY = '</title><script>x</script>';

test('the page draws its charts offline, and shows names as text', async (t) => {
  const folder = scratch(t, { 'r.json': resultFile([...TOUR, row(NASTY, 10e6)]) });
  const out = join(folder, 'report.html');
  threadmill(['report', join(folder, 'r.json'), '--out', out, '--svg', folder]);
  const { page, errors } = await openPage(t, pathToFileURL(out).href);

  assert.equal(await page.locator('script, link, img, [src]').count(), 0);
  // Its throughput, its place as the rival, and its latency.
  assert.equal(await page.getByRole('cell', { name: NASTY, exact: true }).count(), 3);
  const heightOf = async (title) => (await page.locator('circle', { hasText: title }).last().boundingBox()).y;
  const [at60, at40, at20] = await Promise.all(
    ['private (not shared), 2 threads', 'fast, 2 threads', 'fast, 1 thread'].map(heightOf),
  );
  assert.ok(at60 < at40 && Math.abs(at40 - at60 - (at20 - at40)) < 1, 'throughput is on a linear axis');
  // The slow subject takes ten times as long at each percentile: one constant step on a log axis.
  const stepAt = async (percentile) =>
    (await heightOf(`fast, ${percentile}:`)) - (await heightOf(`slow, ${percentile}:`));
  const [low, high] = [await stepAt('0%'), await stepAt('99.99%')];
  assert.ok(low > 10 && Math.abs(low - high) < 1, 'latency is on a log axis');

  const scrolling = (inside) =>
    page.$$eval(
      `figure:has(${inside})`,
      (all) => all.filter((each) => each.scrollWidth > each.clientWidth).length,
    );
  assert.equal(await scrolling('table'), 0);
  const names = await page.$$eval('svg', (charts) =>
    charts.flatMap((svg) =>
      [...svg.querySelectorAll('text')]
        .filter((text) => text.getBoundingClientRect().right <= svg.getBoundingClientRect().right)
        .map((text) => text.firstChild.data),
    ),
  );
  assert.ok(names.includes(NASTY), 'a legend holds a long name whole');

  await page.setViewportSize({ width: 380, height: 700 });
  assert.equal(await scrolling('svg'), 0);
  const ratio = await page.getByRole('columnheader', { name: 'Speed Improvement' }).first().boundingBox();
  assert.ok(ratio.x + ratio.width <= 380, 'the ratio stays in view');
  assert.ok(await page.evaluate(() => document.documentElement.scrollWidth <= window.innerWidth));

  await page.goto(pathToFileURL(join(folder, 'read-heavy-throughput.svg')).href);
  assert.equal(await page.locator('parsererror').count(), 0);
  assert.equal(await page.locator('polyline').count(), 4);
  assert.deepEqual(errors, []);
});
