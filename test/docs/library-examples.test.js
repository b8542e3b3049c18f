import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { installThreadmill, ROOT, scratch } from '../support/cli.js';

const PAGES = join(ROOT, 'docs/library');

for (const page of readdirSync(PAGES)) {
  test(`the examples in docs/library/${page} run`, (t) => {
    const examples = [...readFileSync(join(PAGES, page), 'utf8').matchAll(/^```js\n(.*?)^```/gms)];
    assert.ok(examples.length > 0, 'the page has no example');
    const folder = scratch(t, Object.fromEntries(examples.map(([, code], index) => [`${index}.mjs`, code])));
    installThreadmill(folder);
    for (const index of examples.keys()) {
      const { status, stderr } = spawnSync(process.execPath, [`${index}.mjs`], {
        cwd: folder,
        timeout: 60_000,
      });
      assert.equal(status, 0, `example ${index + 1}: ${stderr}`);
    }
  });
}
