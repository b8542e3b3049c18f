import assert from 'node:assert/strict';
import { cpSync, mkdirSync, mkdtempSync, rmSync, symlinkSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { test } from 'node:test';
import { build, createServer, preview } from 'vite';
import { openPage } from '../support/browser.js';
import { ROOT } from '../support/cli.js';

const LOCAL = { host: '127.0.0.1', port: 0 };
// There are 78,498 primes under a million.
const DONE = 'Done: 78498 primes.';

/** A copy of the example, with the library linked as `npm install` links it. */
function copyExample(t) {
  const root = mkdtempSync(join(tmpdir(), 'threadmill-vite-'));
  t.after(() => rmSync(root, { recursive: true, force: true }));
  cpSync(join(ROOT, 'examples/vite'), root, {
    recursive: true,
    filter: (path) => !/vite.node_modules/.test(path),
  });
  mkdirSync(join(root, 'node_modules'));
  symlinkSync(ROOT, join(root, 'node_modules/threadmill'), 'junction');
  return { root, logLevel: 'error' };
}

async function statusAt(t, server) {
  try {
    const { page, errors } = await openPage(t, server.resolvedUrls.local[0]);
    const status = await page.getByText(/^(Done|Failed)/).textContent({ timeout: 90_000 });
    assert.deepEqual(errors, []);
    return status;
  } finally {
    await server.close();
  }
}

test('the Vite example runs under the development server', { timeout: 120_000 }, async (t) => {
  const server = await createServer({ ...copyExample(t), server: LOCAL });
  assert.equal(await statusAt(t, await server.listen()), DONE);
});

test('the Vite example runs when built, and without its headers it names them', {
  timeout: 120_000,
}, async (t) => {
  const example = copyExample(t);
  await build(example);
  assert.equal(await statusAt(t, await preview({ ...example, preview: LOCAL })), DONE);
  assert.match(
    await statusAt(t, await preview({ ...example, configFile: false, preview: LOCAL })),
    /^Failed: .*Cross-Origin-Opener-Policy: same-origin.*Cross-Origin-Embedder-Policy: require-corp/,
  );
});
