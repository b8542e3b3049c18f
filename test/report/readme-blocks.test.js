import assert from 'node:assert/strict';
import { test } from 'node:test';
import { renderMarkdown } from '#dist/report/formats/markdown.js';
import { rewriteBlocks } from '#dist/report/readme/blocks.js';

const START = '<!-- threadmill:start -->';
const END = '<!-- threadmill:end -->';

const rewrite = (content, fill = () => 'new µ\nline', file = 'README.md') =>
  rewriteBlocks(Buffer.from(content), file, fill);

const SAVED_AS = {
  'UTF-8': (text) => Buffer.from(text),
  'UTF-8 with a BOM and CRLF': (text) => Buffer.from(`\ufeff${text.replaceAll('\n', '\r\n')}`),
  'UTF-16LE': (text) => Buffer.from(`\ufeff${text}`, 'utf16le'),
  'UTF-16BE with CRLF': (text) => Buffer.from(`\ufeff${text.replaceAll('\n', '\r\n')}`, 'utf16le').swap16(),
};

for (const [name, save] of Object.entries(SAVED_AS)) {
  test(`only the block changes, and only once, in a file of ${name}`, () => {
    const first = rewrite(save(`# Café  \n${START}\nold\n${END} no line end`));
    assert.deepEqual(first, save(`# Café  \n${START}\n\nnew µ\nline\n\n${END} no line end`));
    assert.deepEqual(rewrite(first), first);
  });
}

test('a file never gets a second encoding', () => {
  const latin = (inside) => Buffer.from(`#\nCafé\n${START}${inside}${END}`, 'latin1');
  assert.throws(() => rewrite(latin('')), /README.md:2: .* needs "µ". Save the file as UTF-8/);
  assert.deepEqual(
    rewrite(latin(''), () => 'plain'),
    latin('\n\nplain\n\n'),
  );
  const appended = Buffer.concat([Buffer.from(`${START}${END}\n`), Buffer.from('more', 'utf16le')]);
  assert.throws(() => rewrite(appended), /README.md:2: this line looks like UTF-16/);
});

const prefixed = (prefix) => `${prefix}${START}\n${prefix}x\n${prefix}${END}\n`;
const SHOWN_IN = {
  backticks: `Write \`${START}\`:\n`,
  'a fence within a fence': `\`\`\`\`md\n\`\`\`\n${prefixed('')}\`\`\`\`\n`,
  'an indented block': `So:\n\n${prefixed('    ')}`,
  'a block indented by a tab': `So:\n\n${prefixed('\t')}`,
  "a list item's indented block": `- So:\n\n${prefixed('      ')}`,
  "a list item's fence": `1) ~~~\n${prefixed('   ')}   ~~~\n`,
  "a quotation's fence that nothing closes": `> \`\`\`\n${prefixed('> ')}`,
  'a pre element': `<pre>\n${prefixed('')}</pre>\n`,
};

for (const [name, shown] of Object.entries(SHOWN_IN)) {
  test(`markers in ${name} are left alone`, () => {
    assert.equal(`${rewrite(`${shown}\n${START}${END}`, () => 'y')}`, `${shown}\n${START}\n\ny\n\n${END}`);
  });
}

test('a fence left open in one block hides no later block', () => {
  const filled = `${START}\n\ny\n\n${END}\n`;
  assert.equal(`${rewrite(`${START}\n\`\`\`\n${END}\n${START}${END}\n`, () => 'y')}`, filled + filled);
});

test('a marker in the new text does not end its block', () => {
  const fill = () => `~~~\n${END}\n~~~`;
  const first = rewrite(`${START}${END}`, fill);
  assert.deepEqual(rewrite(first, fill), first);
});

test('an MDX page takes markers in its own comments, however far indented', () => {
  const page = (inside) => `<Tab>\n\n    {/* threadmill:start a */}${inside}{/*threadmill:end*/}\n\n</Tab>\n`;
  assert.equal(`${rewrite(page('\n'), ({ name }) => name, 'page.mdx')}`, page('\n\na\n\n'));
  assert.throws(() => rewrite('text', undefined, 'page.mdx'), /Put \{\/\* threadmill:start \*\/\}/);
});

test('a block that was only formatted stays, and one with another figure does not', () => {
  const fresh = 'A long\\_line of text.\n\n- **a**: b\n\n|   n |\n| --: |\n| 1.5 |';
  const formatted = `${START}\nA long_line\nof text.\n\n* __a__: b\n\n|n|\n|-:|\n|1.5|\n\n${END}`;
  assert.equal(`${rewrite(formatted, () => fresh)}`, formatted);
  assert.match(`${rewrite(formatted, () => fresh.replace('1.5', '15'))}`, /\| 15 \|/);
});

const markdownOf = (...blocks) => renderMarkdown({ sections: [{ blocks }] });

test('a table is padded by the width that its text shows with', () => {
  const table = { columns: [{ title: '日本語' }], rows: [['e\u0301'], ['🚀']] };
  assert.equal(
    markdownOf({ kind: 'table', table }),
    '| 日本語 |\n| ------ |\n| e\u0301      |\n| 🚀     |\n',
  );
});

test('no text becomes JavaScript in MDX, or closes its fence', () => {
  assert.equal(
    markdownOf({ kind: 'text', text: 'export {a}' }, { kind: 'code', lines: ['```', '{b}'] }),
    '&#101;xport \\{a\\}\n\n````text\n```\n{b}\n````\n',
  );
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
