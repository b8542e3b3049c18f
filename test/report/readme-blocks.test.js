import assert from 'node:assert/strict';
import { test } from 'node:test';
import { rewriteBlocks } from '#dist/report/readme/blocks.js';

const START = '<!-- threadmill:start -->';
const END = '<!-- threadmill:end -->';

const rewrite = (content, fill = () => 'new µ\nline') =>
  rewriteBlocks(Buffer.from(content), 'README.md', fill);

const SAVED_AS = {
  'UTF-8': (text) => Buffer.from(text),
  'UTF-8 with a BOM and CRLF': (text) => Buffer.from(`\ufeff${text.replaceAll('\n', '\r\n')}`),
  'UTF-16LE': (text) => Buffer.from(`\ufeff${text}`, 'utf16le'),
  'UTF-16BE with CRLF': (text) => Buffer.from(`\ufeff${text.replaceAll('\n', '\r\n')}`, 'utf16le').swap16(),
  'bytes that are not UTF-8': (text) => Buffer.concat([Buffer.from([0xe9, 0xff, 0x0a]), Buffer.from(text)]),
};

for (const [name, save] of Object.entries(SAVED_AS)) {
  test(`only the block changes, and only once, in a file of ${name}`, () => {
    const first = rewrite(save(`# Café  \n${START}\nold\n${END} no line end`));
    assert.deepEqual(first, save(`# Café  \n${START}\n\nnew µ\nline\n\n${END} no line end`));
    assert.deepEqual(rewrite(first), first);
  });
}

test('markers that are shown as code are left alone', () => {
  const shown = `Write \`${START}\`:\n\n\`\`\`\`md\n\`\`\`\n${START}\nx\n${END}\n\`\`\`\`\n`;
  assert.equal(`${rewrite(`${shown}${START}${END}`, () => 'y')}`, `${shown}${START}\n\ny\n\n${END}`);
});

test('a marker carries a name and settings', () => {
  const seen = [];
  const text = `<!--threadmill:start top subject="a b, c" PART=latency-->\n<!-- threadmill:end top -->`;
  rewrite(text, (block) => void seen.push([block.name, ...block.settings]));
  assert.deepEqual(seen, [['top', ['subject', 'a b,c'], ['part', 'latency']]]);
});

test('missing and unbalanced markers are refused with their line', () => {
  assert.throws(() => rewrite('text'), /README.md: no markers/);
  assert.throws(() => rewrite(`\n${START}`), /README.md:2: a start marker with no/);
  assert.throws(() => rewrite(`${END}\n${START}`), /README.md:1: an end marker with no/);
  assert.throws(() => rewrite(`${START}\n${START}\n${END}`), /README.md:2: a start marker inside/);
  assert.throws(
    () => rewrite('<!-- threadmill:start a -->\n<!-- threadmill:end b -->'),
    /:2: this marker ends "b"/,
  );
});
