import assert from 'node:assert/strict';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join, posix } from 'node:path';
import { test } from 'node:test';
import * as harness from '#dist/index.js';
import { KINDS } from '#dist/kinds/index.js';
import { VERDICT_OF } from '#dist/results/verdicts.js';
import * as library from '#dist/structures/index.js';
import { ROOT } from '../support/cli.js';
import { PAGES, tokensOf } from './pages.js';

/** As GitHub makes them. */
function anchorsOf(page) {
  return tokensOf(page)
    .filter((_token, at, tokens) => tokens[at - 1]?.type === 'heading_open')
    .map(({ content }) =>
      content
        .toLowerCase()
        .replace(/[^\w -]/g, '')
        .replaceAll(' ', '-'),
    );
}

function linksOf(page) {
  return tokensOf(page)
    .flatMap(({ children }) => children ?? [])
    .map((token) => token.attrGet('href') ?? token.attrGet('src'))
    .filter((link) => link && !link.startsWith('https:'));
}

test('every link of the manual leads to a file, and to a heading in it', () => {
  const broken = PAGES.flatMap((page) =>
    linksOf(page)
      .filter((link) => {
        const [path, anchor] = link.split('#');
        const target = path ? posix.join(posix.dirname(page), path) : page;
        return !existsSync(join(ROOT, target)) || (anchor && !anchorsOf(target).includes(anchor));
      })
      .map((link) => `${page}: ${link}`),
  );
  assert.deepEqual(broken, []);
});

const schema = JSON.parse(readFileSync(join(ROOT, 'schema/scenario.schema.json'), 'utf8'));
const folders = readdirSync(join(ROOT, 'src')).filter((name) => !name.includes('.'));

for (const [page, what, names] of [
  ['docs/library/README.md', 'export of the library', Object.keys(library)],
  ['docs/api.md', 'export of the harness', Object.keys(harness)],
  ['docs/adapters.md', 'kind', Object.keys(KINDS)],
  ['docs/checking.md', 'kind and cause', [...Object.keys(KINDS), ...Object.keys(VERDICT_OF)]],
  ['docs/scenarios.md', 'field of a scenario', Object.keys(schema.properties)],
  ['docs/architecture.md', 'folder and kind', [...folders.map((name) => `${name}/`), ...Object.keys(KINDS)]],
]) {
  test(`${page} names every ${what}`, () => {
    const text = readFileSync(join(ROOT, page), 'utf8');
    assert.ok(names.length > 0);
    assert.deepEqual(
      names.filter((name) => !text.includes(`\`${name}\``)),
      [],
    );
  });
}
