import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import test from 'node:test';
import { checkPage } from '#dist/report/check/html.js';
import { findingText } from '#dist/report/check/text.js';
import { PLAIN_SCREEN, widthOf } from '#dist/report/screen.js';
import { checkOne, saveAdapter } from '../../check/adapters.js';
import { ROOT } from '../../support/cli.js';

/** A counter that loses updates. `top` and the body of `increment` see the DataView `view`. */
function counter(top, body) {
  return `import fc from 'fast-check'; export default {
  name: 'counter',
  kind: 'custom',
  model: class { n = 0; add(amount) { return (this.n += amount) - amount; } },
  operations: { add: fc.constant([1]) },
  create: () => new SharedArrayBuffer(16),
  attach(buffer) {
    const view = new DataView(buffer);
    ${top}
    return {
      add(amount) {
        ${body}
      },
    };
  },
};
`;
}

const HELPERS = `const ld = (at) => view.getFloat64(at, true);
    function st(at, value) {
      view.setFloat64(at, value, true);
    }`;
const BODY = `const old = ld(8);
        const next = old + amount;
        st(8, next); // </code><b>\u001b[2J
        return old;`;

const textOf = (found, screen = PLAIN_SCREEN) => findingText(found, screen);
const accessesOf = ({ counterexample }) => counterexample.steps.filter(({ action }) => action !== 'call');

test('a step shows its value, its source text and the caller of its helper, all as text', async (t) => {
  const found = await checkOne(saveAdapter(t, counter(HELPERS, BODY)));
  const text = textOf(found);
  assert.match(
    text,
    /read DataView\[8\.\.15\] = 0 +line 9 +const ld = .*\n +called from add +line 15 +const old = ld\(8\);/,
  );
  assert.match(
    text,
    /write DataView\[8\.\.15\] ← 1 +line 11 +view\.setFloat64.*\n +called from add +line 17 +st\(8, next\)/,
  );
  assert.ok(text.includes('</code><b>\\u001b[2J'));
  const page = checkPage({ checks: [found], skipped: [], seed: 1 });
  assert.match(page, /<code>const old = ld\(8\);<\/code><span class="place">called from line 15 in add</);
  assert.ok(!page.includes('<b>') && !page.includes('\u001b'));

  for (const width of [80, 100]) {
    const [drawn] = /^The interleaving:\n(.+\n)+/m.exec(textOf(found, { width, colour: false }));
    assert.ok(widthOf(drawn) <= width && drawn.includes('const old = ld(8);'), drawn);
  }
});

test('a TypeScript adapter shows its own text, and a large function names no caller', async (t) => {
  const top = `type Unused = {
      field: number;
    };
    function bump(amount: number): number {
      const old: number = view.getInt16(2);
      const next = old + amount;
      view.setInt16(2, next as number);
      return old;
    }`;
  const found = await checkOne(saveAdapter(t, counter(top, 'return bump(amount);'), 'adapter.ts'));
  assert.match(
    textOf(found),
    /\] = 0 +line 13 +const old: number = view\.getInt16\(2\);\n +write DataView\[2\.\.3\] ← 1 +line 15/,
  );
});

test('of a minified file, a step shows the part around its access', async (t) => {
  const padding = `void "${'x'.repeat(5000)}";`;
  const body = `${padding}const old=view.getInt8(0);${padding}view.setInt8(0,old+amount);${padding}return old`;
  const found = await checkOne(saveAdapter(t, counter('', body).replaceAll('\n', '')));
  const steps = accessesOf(found);
  assert.ok(steps.length >= 4);
  for (const { action, code } of steps) {
    assert.match(code, action === 'read' ? /^….*getInt8.*…$/ : /^….*setInt8.*…$/);
    assert.ok(code.length <= 122);
  }
});

test('source that was not shipped is taken from its source map', async (t) => {
  const { transformSync } = await import('@swc/core');
  const { code } = transformSync(counter(HELPERS, BODY.replace('const old', 'const old: number')), {
    filename: 'gone.ts',
    sourceMaps: 'inline',
    jsc: { parser: { syntax: 'typescript' }, target: 'es2022' },
  });
  const found = await checkOne(saveAdapter(t, code));
  assert.match(textOf(found), /line 15 +const old: number = ld\(8\);[\s\S]*gone\.ts/);
});

test('a result that was saved without source text still shows its places', () => {
  const saved = JSON.parse(readFileSync(join(ROOT, 'test/released/format-1/check.json'), 'utf8'));
  const found = saved.checks.find(({ counterexample }) => counterexample?.steps);
  assert.match(textOf(found), /stops before .* line \d+\n/);
  assert.match(checkPage({ ...saved, checks: [found] }), /class="place">line \d+/);
});
