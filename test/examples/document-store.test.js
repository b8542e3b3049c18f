import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { test } from 'node:test';
import { ROOT } from '../support/cli.js';

test('the document store loses no edit', () => {
  const printed = execFileSync(process.execPath, ['examples/document-store/main.js'], {
    cwd: ROOT,
    encoding: 'utf8',
  });
  const expected = ['README.md', 'src/main.ts', 'src/parse.ts'].map(
    (path) => `${path}: 200 lines, version 202\n`,
  );
  assert.equal(printed, expected.join(''));
});
