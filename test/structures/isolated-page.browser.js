import assert from 'node:assert/strict';
import { once } from 'node:events';
import { readFile } from 'node:fs/promises';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { test } from 'node:test';
import { openPage } from '../support/browser.js';
import { ROOT } from '../support/cli.js';

// How many each worker inserts. Every write copies an RcuMap.
const ENTRIES = {
  LockFreeMap: 30_000,
  TrieMap: 5000,
  SkipMap: 5000,
  BTreeMap: 5000,
  ShardedMap: 5000,
  MutexMap: 5000,
  RcuMap: 300,
};

const WORKER = `
  onmessage = async ({ data: { name, shared, thread, count } }) => {
    const map = (await import('/structures/index.js'))[name].attach(shared);
    postMessage('started');
    for (let n = 0; n < count; n++) {
      map.insert(thread + '/' + n, 'é'.repeat(n % 90) + '\\ud800');
      map.update('total', (total) => total + 1);
      if (n % 2) map.remove(thread + '/' + n);
    }
    postMessage('done');
  };`;

/** Serves the built library, and nothing outside it, to a cross-origin isolated page. */
async function openIsolatedPage(t) {
  const server = createServer(async (request, response) => {
    const { pathname } = new URL(request.url, 'http://localhost');
    let body = { '/': '<!doctype html><title>threadmill</title>', '/worker.js': WORKER }[pathname];
    if (pathname.startsWith('/structures/'))
      body = await readFile(join(ROOT, 'dist', pathname)).catch(() => {});
    response.writeHead(body ? 200 : 404, {
      'content-type': pathname === '/' ? 'text/html' : 'text/javascript; charset=utf-8',
      'cross-origin-opener-policy': 'same-origin',
      'cross-origin-embedder-policy': 'require-corp',
    });
    response.end(body);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  t.after(() => server.close().closeAllConnections());
  return openPage(t, `http://127.0.0.1:${server.address().port}/`);
}

// Runs in the page.
async function shareWithWorkers({ name, count }) {
  const map = (await import('/structures/index.js'))[name].create().set('total', 0);
  let started = 0;
  let done = 0;
  for (const thread of [1, 2]) {
    const worker = new Worker('/worker.js', { type: 'module' });
    worker.onmessage = ({ data }) => (data === 'started' ? started++ : done++);
    worker.postMessage({ name, shared: map.shared, thread, count });
  }
  let own = 0;
  while (done < 2) {
    await new Promise((resolve) => setTimeout(resolve));
    for (let n = 0; n < 50 && started > 0; n++) {
      map.insert(own, Uint8Array.of(own));
      if (map.get(own)[0] !== own++ % 256) throw new Error('the page lost its own write');
      map.update('total', (total) => total + 1);
    }
  }
  const intact = map.get('2/88') === `${'é'.repeat(88)}\ud800`;
  return {
    isolated: crossOriginIsolated,
    own,
    total: map.get('total'),
    size: map.size,
    seen: [...map].length,
    intact,
  };
}

test("the page's main thread shares each map with Web Workers", { timeout: 120_000 }, async (t) => {
  const { page, errors } = await openIsolatedPage(t);
  for (const [name, count] of Object.entries(ENTRIES)) {
    const { own, ...result } = await page.evaluate(shareWithWorkers, { name, count });
    const size = 1 + own + count;
    assert.ok(own > 0);
    assert.deepEqual(
      result,
      { isolated: true, total: own + 2 * count, size, seen: size, intact: true },
      name,
    );
  }
  assert.deepEqual(errors, []);
});

// Runs in the page.
async function makeMany() {
  const { Heap, LockFreeMap, MutexMap } = await import('/structures/index.js');
  const maps = Array.from({ length: 100 }, (_, n) => (n % 2 ? MutexMap : LockFreeMap).create().set('n', n));
  const total = maps.reduce((sum, map) => sum + map.get('n'), 0);
  for (const map of maps.splice(1)) map.close();
  for (let n = 0; n < 100; n++) {
    LockFreeMap.create().set('n', n).close();
    if (n < 20) Heap.create().close();
  }
  // A table of 512 MiB, which is never touched.
  maps[0].reserve(40_000_000);
  return { total, reserved: maps[0].capacity >= 40_000_000, kept: maps[0].get('n') };
}

test('a hundred default maps come and go in a page, and one can still grow large', async (t) => {
  const { page, errors } = await openIsolatedPage(t);
  assert.deepEqual(await page.evaluate(makeMany), { total: 4950, reserved: true, kept: 0 });
  assert.deepEqual(errors, []);
});
