import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { transformSync } from '@swc/core';
import { installThreadmill, ROOT, scratch } from '../support/cli.js';
import { blocksOf, PAGES } from './pages.js';

const examplesIn = (page) => blocksOf(page).filter(({ language }) => language === 'js' || language === 'ts');

const withoutTypes = (code) =>
  transformSync(code, { jsc: { parser: { syntax: 'typescript' }, target: 'esnext' } }).code;

// What the adapter of docs/adapters.md wraps.
const MY_MAP = `export declare class MyMap {
  constructor(memory: SharedArrayBuffer);
  get(key: number): number | undefined;
  swap(key: number, value: number): number | undefined;
  take(key: number): number | undefined;
}`;

// Other people's code, which examples use and which is not installed here.
const OUTSIDE = `declare module 'the-package';
declare module '*/my-mutex.js';
declare const Semaphore: any;`;

test('every example in the docs compiles in a strict project', (t) => {
  const examples = PAGES.flatMap((page) =>
    examplesIn(page).map(({ language, code, file }, at) => [
      file ?? `${page.replace(/\W/g, '-')}-${at + 1}.m${language}`,
      code,
    ]),
  );
  const cwd = scratch(t, { ...Object.fromEntries(examples), 'my-map.d.ts': MY_MAP, 'outside.d.ts': OUTSIDE });
  installThreadmill(cwd);
  for (const name of ['@types', 'fast-check']) {
    symlinkSync(join(ROOT, 'node_modules', name), join(cwd, 'node_modules', name), 'junction');
  }
  const strict = '--noEmit --strict --module nodenext --target es2022 --lib esnext,dom --types node';
  // JavaScript has no annotations to give its parameters.
  for (const [ending, more] of [
    ['.mts', ''],
    ['.mjs', ' --checkJs --noImplicitAny false'],
  ]) {
    const files = examples.map(([name]) => name).filter((name) => name.endsWith(ending));
    const words = [join(ROOT, 'node_modules/typescript/lib/tsc.js'), ...(strict + more).split(' '), ...files];
    const { status, stdout } = spawnSync(process.execPath, [...words, 'outside.d.ts'], {
      cwd,
      encoding: 'utf8',
    });
    assert.equal(status, 0, stdout);
  }
});

for (const page of PAGES.filter((each) => each.startsWith('docs/library/'))) {
  test(`the examples in ${page} run`, (t) => {
    const examples = examplesIn(page);
    assert.ok(examples.length > 0, 'the page has no example');
    const folder = scratch(
      t,
      Object.fromEntries(examples.map(({ code }, index) => [`${index}.mjs`, withoutTypes(code)])),
    );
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
