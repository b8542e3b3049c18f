import assert from 'node:assert/strict';
import { execFileSync, spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { runInNewContext } from 'node:vm';
import * as structures from 'threadmill/structures';
import { ROOT } from '../support/cli.js';

const { RingAllocator, TypedKey, TypedMap } = structures;

/** What `job(library)` returns in a process from which these globals were deleted before the import. */
function without(globals, job) {
  const source = `
    for (const name of ${JSON.stringify(globals)}) delete globalThis[name];
    const library = await import(${JSON.stringify(import.meta.resolve('threadmill/structures'))});
    console.log(JSON.stringify((${job})(library)));`;
  return JSON.parse(execFileSync(process.execPath, ['--input-type=module', '-e', source]));
}

test('the library works without TextEncoder and TextDecoder, as under jsdom', () => {
  const job = ({ RingAllocator, LockFreeMap }) => {
    const buffer = RingAllocator.create().fixed(16);
    buffer.write('\ufeffé日');
    return [buffer.length, buffer.text(), LockFreeMap.create().set('é', ['日']).get('é')];
  };
  assert.deepEqual(without(['TextEncoder', 'TextDecoder'], job), [8, '\ufeffé日', ['日']]);
});

test("values are kept without Node's Buffer", () => {
  const job = ({ LockFreeMap }) => {
    const { floats, text } = LockFreeMap.create([
      [1, { floats: new Float64Array(9000).fill(0.1), text: '日' }],
    ]).get(1);
    return [floats.length, floats[8999], text];
  };
  assert.deepEqual(without(['Buffer'], job), [9000, 0.1, '日']);
});

test('without shared memory, every create names the two headers', () => {
  const job = (library) => {
    const needs = { Barrier: { parties: 1 }, Channel: { capacity: 1 }, StampedPool: { slotBytes: 8 } };
    return Object.entries(library)
      .filter(([, type]) => type.create && type.attach)
      .map(([name, type]) => {
        try {
          return [name, type.create(needs[name])];
        } catch (error) {
          return [name, `${error.name}: ${error.message}`];
        }
      });
  };
  const outcomes = without(['SharedArrayBuffer'], job);
  assert.ok(outcomes.length >= 20);
  for (const [name, outcome] of outcomes) {
    assert.match(
      outcome,
      /^StructureError: .*Opener-Policy: same-origin.*Embedder-Policy: require-corp/,
      name,
    );
  }
});

test('a ring and a typed map take bytes of another realm', () => {
  const bytes = runInNewContext('Uint8Array.of(1, 2)');
  const ring = RingAllocator.create({ capacity: 256 });
  const [fixed, offset, growing] = [ring.fixed(2), ring.allocate(2), ring.extendable()];
  fixed.write(bytes);
  ring.write(offset, bytes);
  growing.write(bytes);
  const key = TypedKey.bytes('b');
  const copies = [fixed, ring.adopt(offset), growing.finalize()].map((buffer) => buffer.toBytes());
  for (const copy of [...copies, TypedMap.create().set(key, bytes).get(key)]) {
    assert.deepEqual(copy, Uint8Array.of(1, 2));
  }
});

test("the types compile in a strict browser project, without Node's types", () => {
  const options =
    '--noEmit --ignoreConfig --strict --exactOptionalPropertyTypes --listFiles --skipLibCheck false ' +
    '--module esnext --moduleResolution bundler --target es2022 --lib es2022,dom';
  const { status, stdout } = spawnSync(
    process.execPath,
    ['node_modules/typescript/lib/tsc.js', ...options.split(' '), 'test/structures/browser-project.types.ts'],
    { cwd: ROOT, encoding: 'utf8' },
  );
  assert.equal(status, 0, stdout.match(/.*error.*/g)?.join('\n'));
  assert.match(stdout, /dist.structures.index\.d\.ts/);
  assert.doesNotMatch(stdout, /@types.node/);
});

test("the library's index names every export", () => {
  const index = readFileSync(join(ROOT, 'docs/library/README.md'), 'utf8');
  assert.deepEqual(
    Object.keys(structures).filter((name) => !index.includes(`\`${name}\``)),
    [],
  );
});
