import assert from 'node:assert/strict';
import { readdirSync, readFileSync, statSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { escapeMarkup, posixWord, printable } from '#dist/base/escape.js';
import { parseBytes, parseCount, parseDuration, parseFraction } from '#dist/base/quantity.js';
import { decodeText, readText } from '#dist/base/read-text.js';
import { writeFileSafely } from '#dist/base/write-file.js';
import { scratch } from '../support/cli.js';
import { needs } from '../support/needs.js';

test('numbers read as people write them', () => {
  for (const written of ['1_000_000', '1,000,000', '1e6', '1000k', '1M'])
    assert.equal(parseCount(written), 1e6);
  assert.equal(parseCount('1.1k'), 1100);
  assert.equal(parseBytes('64KiB'), 65536);
  assert.equal(parseDuration('2s'), 2000);
  assert.equal(parseFraction('95%'), 0.95);
});

test('ambiguous numbers are refused', () => {
  for (const written of ['1,5', '1.5', '-1', '', '1constructor', '1e999'])
    assert.equal(parseCount(written), undefined);
  assert.equal(parseFraction('0,950'), undefined);
  assert.equal(parseDuration('10'), undefined);
});

test('a BOM, UTF-16 and CRLF give the same text', () => {
  const saved = ['\ufeffa: é\r\nb', 'a: é\rb'].flatMap((text) => [
    Buffer.from(text),
    Buffer.from(text, 'utf16le'),
    Buffer.from(text, 'utf16le').swap16(),
  ]);
  for (const bytes of saved) assert.equal(decodeText(bytes, 'f'), 'a: é\nb');
});

test('a legacy code page is named by its line', () => {
  assert.throws(() => decodeText(Buffer.from('a\nb: é\n', 'latin1'), 'f'), /f:2: .*UTF-8/);
});

test('a file past the limit is refused', (t) => {
  const folder = scratch(t, { big: 'x'.repeat(2 ** 20 + 1) });
  assert.throws(() => readText(join(folder, 'big'), 2 ** 20), /limit of 1 MiB/);
});

test('a write follows a link, keeps permissions and leaves no temporary file', needs('symlinks'), (t) => {
  const folder = scratch(t, { real: 'old' });
  const { mode } = statSync(join(folder, 'real'));
  symlinkSync('real', join(folder, 'link'));
  writeFileSafely(join(folder, 'link'), 'new');
  assert.equal(readFileSync(join(folder, 'real'), 'utf8'), 'new');
  assert.equal(statSync(join(folder, 'real')).mode, mode);
  assert.deepEqual(readdirSync(folder), ['link', 'real']);
});

test("users' text stays text", () => {
  assert.equal(printable('a\u001b[2Jb'), 'a\\u001b[2Jb');
  assert.equal(escapeMarkup('<a "b">'), '&#60;a &#34;b&#34;&#62;');
  assert.equal(posixWord("it's; rm"), "'it'\\''s; rm'");
});
