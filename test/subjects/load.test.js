import assert from 'node:assert/strict';
import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { test } from 'node:test';
import { run } from '#dist/bench/run.js';
import { resolveSubject } from '#dist/subjects/reference.js';
import { assignRoles } from '#dist/subjects/roles.js';
import { Thread } from '#dist/workers/thread.js';
import { scratch } from '../support/cli.js';

function project(t, files) {
  const folder = scratch(t);
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
  return folder;
}

const LIBRARY =
  'export enum Size { Small = 8 }\n\nexport function create(): never {\n  throw new Error(String(named));\n}\n' +
  'function named() { const inner = () => 1; return inner; }';
const SUBJECT = "{ name: 'mine', kind: 'map', create, attach() {} }";

const LAYOUTS = [
  [
    'TypeScript with top-level await in a CommonJS package',
    'commonjs',
    'a.ts',
    `import { create } from './lib/map.js';\nawait 0;\nexport default ${SUBJECT};`,
  ],
  [
    "TypeScript with its tsconfig's paths",
    'module',
    'a.ts',
    `import { create } from '@lib/map';\nexport default ${SUBJECT};`,
  ],
  [
    'TypeScript that uses __dirname',
    'commonjs',
    'a.ts',
    `import { create } from './lib/map';\nexport default { ...${SUBJECT}, description: __dirname };`,
  ],
  [
    'an ES module that imports TypeScript',
    'commonjs',
    'a.mjs',
    `import { create } from './lib/map.ts';\nexport default ${SUBJECT};`,
  ],
  [
    'CommonJS that requires TypeScript',
    'module',
    'a.cjs',
    `const { create } = require('./lib/map.ts');\nmodule.exports = ${SUBJECT};`,
  ],
];

for (const [layout, type, name, source] of LAYOUTS) {
  test(`${layout} loads, with no call around its closures, and its stack points at the source`, async (t) => {
    const folder = project(t, {
      'package.json': JSON.stringify({ type }),
      'tsconfig.json': JSON.stringify({ compilerOptions: { paths: { '@lib/*': ['./lib/*'] } } }),
      'lib/map.ts': LIBRARY,
      [name]: source,
    });
    const host = new Thread(new URL('../../dist/kinds/setup-worker.js', import.meta.url));
    t.after(() => host.stop());
    assert.equal((await host.call('load', [resolveSubject(name, folder)])).name, 'mine');
    await assert.rejects(host.call('create', [{}]), {
      kind: 'throw',
      message: /const inner ?= ?\(\) ?=> ?1/,
      trace: /lib\/map.ts:4:9/,
    });
  });
}

const adapter = (fields) =>
  `const [get, insert, remove] = [() => {}, () => {}, () => {}];
   export default { name: 'x', kind: 'map', create: () => new SharedArrayBuffer(8), attach: () => ({ get, insert, remove }), ${fields} };`;

const WRONG = [
  ['export const subject = {};', /no default export \(it exports only subject\)/],
  ['const a = 1;\nexport default {{', /a.mjs:2: syntax error/],
  ['throw new Error("early");', /cannot load: early\n {2}at .*a.mjs:1:7/],
  ['process.exit(3);', /cannot load: .*exited with code 3/],
  [adapter("kind: 'Map'"), /kind is "Map".* Did you mean "map"/],
  [adapter('create: () => new Map()'), /shares no memory.*Return a SharedArrayBuffer/],
  [adapter('create: () => ({ memory: new SharedArrayBuffer(8), get })'), /cannot be sent to another thread/],
  [adapter('attach: () => ({ get, remove })'), /lack insert\(\) or set\(\)/],
];

for (const [source, message] of WRONG) {
  test(`a wrong adapter is told how to mend it: ${message.source}`, async (t) => {
    const subjects = [join(project(t, { 'a.mjs': source }), 'a.mjs')];
    await assert.rejects(run({ subjects, threads: 1, keys: 10, ops: 10 }), { name: 'InputError', message });
  });
}

test('threads take the roles in turn, passing over those that are full', () => {
  const names = (roles, threads) =>
    assignRoles(roles, threads)
      .map(({ name }) => name)
      .join('');
  assert.equal(names([{ name: 'a', maxThreads: 1 }, { name: 'b' }, { name: 'c' }], 6), 'abcbcb');
  assert.equal(
    names(
      [
        { name: 'a', maxThreads: 1 },
        { name: 'b', maxThreads: 1 },
      ],
      3,
    ),
    'ab',
  );
});

test('compiled to CommonJS, an export is read through its own getter, and stays live', async (t) => {
  const folder = project(t, {
    'count.cts': 'export let count = 0;\nexport const add = () => count++;',
    'a.cts': `import { add, count } from './count.cts';
      add();
      const { get } = Object.getOwnPropertyDescriptor(require('./count.cts'), 'count');
      export default { name: count + ' ' + get, kind: 'map', create() {}, attach() {} };`,
  });
  const host = new Thread(new URL('../../dist/kinds/setup-worker.js', import.meta.url));
  t.after(() => host.stop());
  assert.equal((await host.call('load', [resolveSubject('a.cts', folder)])).name, '1 ()=>count');
});
