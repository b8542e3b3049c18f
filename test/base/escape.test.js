import assert from 'node:assert/strict';
import { test } from 'node:test';
import { escapeMarkup, withoutCommands } from '#dist/base/escape.js';
import { scratch, threadmill } from '../support/cli.js';

const COMMAND = /^\s*::|##\[/m;

test('no line is left that GitHub Actions would obey, and other text stays as it is', () => {
  for (const text of ['::error::a', 'a\n \t::stop-commands::b', 'a\r::b', ':::::a', 'a ###[error]b']) {
    assert.doesNotMatch(withoutCommands(text), COMMAND);
  }
  const harmless = 'std::map\n: a\n## [b]';
  assert.equal(withoutCommands(harmless), harmless);
  assert.equal(JSON.parse(withoutCommands(JSON.stringify('\\##[a]'))), '\\##[a]');
});

test("a user's name starts no line with :: on either stream", (context) => {
  const history = '[0 :invoke :write 1] [0 :ok :write 1]';
  const cwd = scratch(context, { '::error::a': history });
  const { stdout, stderr } = threadmill(['verify', '::error::a', 'missing\n::error::b'], { cwd });
  assert.match(stdout, /:error::a: linearizable/);
  assert.match(stderr, /:error::b: cannot read/);
  assert.doesNotMatch(stdout + stderr, COMMAND);
});

test('markup holds no character that XML forbids', () => {
  assert.equal(escapeMarkup('\uffff\ufffe\ud800\x00😀<'), '\ufffd\ufffd\ufffd\\u0000😀&#60;');
});
