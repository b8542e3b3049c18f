import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { installThreadmill, ROOT, scratch, threadmill } from '../support/cli.js';
import { needs } from '../support/needs.js';
import { assertPrinted, blocksOf, stepsOf, TUTORIAL } from './pages.js';

const { version } = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));
const AUTHOR = ['user.name=test', 'user.email=test@example.com', 'commit.gpgsign=false'];
const BRIEFLY = ['--duration', '5ms', '--warmup', '1ms', '--runs', '1', '--no-latency'];

// These would need the registry. scripts/package-test.js installs the tarball for real.
const STAND_INS = {
  'npm init -y': (cwd) => writeFileSync(join(cwd, 'package.json'), '{}'),
  [`npm add -D ./threadmill-${version}.tgz fast-check`](cwd) {
    installThreadmill(cwd);
    symlinkSync(join(ROOT, 'node_modules/fast-check'), join(cwd, 'node_modules/fast-check'), 'junction');
  },
};

function patched(content, diff) {
  const [before, after] = ['-', '+'].map((sign) =>
    diff
      .split('\n')
      .filter((line) => line.startsWith(sign))
      .map((line) => line.slice(1))
      .join('\n'),
  );
  assert.ok(content.includes(before), `the file does not have\n${before}`);
  return content.replace(before, after);
}

function follow(step, cwd) {
  const [program, ...words] = step.words;
  if (program === 'git') {
    const settings = AUTHOR.flatMap((setting) => ['-c', setting]);
    assertPrinted(step, spawnSync('git', [...settings, ...words], { cwd, encoding: 'utf8' }));
  } else if (program !== 'threadmill') {
    STAND_INS[step.words.join(' ')](cwd);
  } else if (words[0] === 'run') {
    // Measured figures, and the widths of their columns, differ from run to run.
    const shown = step.shown.filter((line) => !/[\d─]/.test(line));
    assertPrinted({ ...step, shown }, threadmill([...words, ...BRIEFLY], { cwd }));
  } else {
    assertPrinted(step, threadmill(words, { cwd }));
  }
}

test('the tutorial, followed in an empty folder, does what it says', needs('git'), (t) => {
  const cwd = scratch(t);
  const read = (file) => readFileSync(join(cwd, file), 'utf8');
  for (const block of blocksOf(TUTORIAL)) {
    const { language, code, file } = block;
    if (file) writeFileSync(join(cwd, file), language === 'diff' ? patched(read(file), code) : code);
    else for (const step of stepsOf(block)) follow(step, cwd);
  }
  assert.match(read('README.md'), /\| Threads \| my-counter \(ops\/s\) +\| locked-counter \(ops\/s\)/);
  assert.match(read('counter.mjs'), /Atomics\.add/);
  assert.match(read('.github/workflows/threadmill.yml'), /gate threadmill\.scenario\.yaml .*--counts/);
});
