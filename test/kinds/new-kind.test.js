import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { cpSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { pathToFileURL } from 'node:url';
import { ROOT, scratch } from '../support/cli.js';

const counter = (next) => `export default {
  name: 'mine', kind: 'counter',
  create: () => new Int32Array(new SharedArrayBuffer(4)),
  attach(word) { let own = 0; return { next: () => ${next} }; },
};`;

test('one folder and one line give a new kind run, report, check and stress', (context) => {
  const folder = scratch(context, {
    'sound.mjs': counter('Atomics.add(word, 0, 1)'),
    'unshared.mjs': counter('Atomics.load(word, 0) + own++'),
  });
  const filter = (path) => !/\.(map|ts)$/.test(path);
  for (const part of ['dist', 'scenarios', 'package.json'])
    cpSync(join(ROOT, part), join(folder, part), { recursive: true, filter });
  symlinkSync(join(ROOT, 'node_modules'), join(folder, 'node_modules'), 'junction');
  cpSync(join(ROOT, 'test/kinds/fixtures/counter'), join(folder, 'dist/kinds/counter'), { recursive: true });
  const line = `counter: (await import('${pathToFileURL(folder)}/dist/kinds/counter/index.js')).kind,`;
  // The build copies the registry into the bundle of a check's workers.
  for (const file of ['dist/kinds/index.js', 'dist/check/threads/worker.js']) {
    const registry = join(folder, file);
    writeFileSync(registry, readFileSync(registry, 'utf8').replace(' KINDS = {', `$&\n${line}`));
  }

  const threadmill = (words) =>
    spawnSync(process.execPath, ['dist/cli/main.js', ...words.split(' ')], { cwd: folder, encoding: 'utf8' });
  const verdicts = (words) =>
    JSON.parse(
      threadmill(`${words} --subject ./sound.mjs --subject ./unshared.mjs --seed 1 --json`).stdout,
    ).checks.map(({ verdict }) => verdict);

  const run = threadmill('run --subject ./sound.mjs --threads 2 --runs 1 --duration 5ms --out run.json');
  assert.equal(run.status, 0, run.stderr);
  assert.match(threadmill('report run.json --format csv').stdout, /,mine,2,[1-9]/);
  assert.deepEqual(verdicts('check --mode explore --threads 2 --schedules 100'), ['pass', 'violation']);
  assert.deepEqual(verdicts('stress --ops 1000'), ['pass', 'violation']);
});
