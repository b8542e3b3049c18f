import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { MAIN, ROOT, scratch } from '../support/cli.js';
import { needs } from '../support/needs.js';

const STARTER = readFileSync(join(ROOT, 'templates/adapters/map.mjs'), 'utf8');
const CHECK = 'check --mode explore --seed 1 --schedules 200';

/** Runs a command on the starter adapter, changed in one place, where 4 GiB may be mapped. */
function limited(t, command, from, to) {
  const cwd = scratch(t, { 'a.mjs': STARTER.replace(from, to) });
  const line = `ulimit -d ${4 * 2 ** 20} && exec "$0" "$1" ${command} --subject ./a.mjs`;
  return spawnSync('sh', ['-c', line, process.execPath, MAIN], { cwd, encoding: 'utf8' });
}

test('check lets go of old structures before they reach the limit', needs('ulimit'), (t) => {
  const command = 'check --mode stress --seed 1 --schedules 100';
  const { status, stdout, stderr } = limited(t, command, '8 * slots', '2 ** 26');
  assert.equal(status, 0, stdout + stderr);
});

for (const command of [CHECK, 'run --threads 1 --keys 10 --ops 100', 'stress']) {
  test(`memory that the system refuses is no finding of ${command.split(' ')[0]}`, needs('ulimit'), (t) => {
    const { status, stderr } = limited(t, command, 'get(key) {', 'get(key) { new ArrayBuffer(2 ** 32);');
    assert.equal(status, 2);
    assert.match(stderr, /the system ran out of memory .*a\.mjs:\d+/);
  });
}
