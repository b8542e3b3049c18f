// Most scripts run for minutes, so no test starts them, and nothing else would notice a module that has moved.
import assert from 'node:assert/strict';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { ROOT } from './support/cli.js';

test('all that the scripts import from the build exists', async () => {
  const missing = [];
  const files = readdirSync(join(ROOT, 'scripts'), { recursive: true }).filter((name) =>
    /\.m?js$/.test(name),
  );
  for (const file of files) {
    const source = readFileSync(join(ROOT, 'scripts', file), 'utf8');
    for (const [, names, path] of source.matchAll(/^import \{([^}]*)\} from '(#dist\/.*)'/gm)) {
      const exported = await import(path).catch(() => ({}));
      for (const [, name] of names.matchAll(/(\w+)(?: as \w+)?/g)) {
        if (!(name in exported)) missing.push(`${file}: ${name} from ${path}`);
      }
    }
  }
  assert.deepEqual(missing, []);
});
