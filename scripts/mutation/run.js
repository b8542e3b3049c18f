// Plants bugs in the map, the heap, the epochs and the ring, and fails if one goes unnoticed.
//
//   node scripts/mutation/run.js [--schedules 40k] [--list] [PART OF A NAME...]
//
// Each mutant meets the explorer first, briefly and then for --schedules, and then the structure's tests.
import { spawnSync } from 'node:child_process';
import { cpSync, mkdtempSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { ROOT } from '../../test/support/cli.js';
import { HARMLESS } from './harmless.js';
import { MUTANTS } from './mutants.js';

const { values, positionals } = parseArgs({
  options: { schedules: { type: 'string', default: '40k' }, list: { type: 'boolean' } },
  allowPositionals: true,
});
const chosen = MUTANTS.filter(
  ({ name }) => positionals.length === 0 || positionals.some((part) => name.includes(part)),
);
const reasonFor = ({ name }) => Object.entries(HARMLESS).find(([part]) => name.includes(part))?.[1];

function node(copy, words) {
  return spawnSync(process.execPath, words, { cwd: copy, encoding: 'utf8', maxBuffer: 1 << 28 });
}

function explore(copy, subject, schedules, seed) {
  const words = [
    'dist/cli/main.js',
    'check',
    '--subject',
    subject,
    '--mode',
    'explore',
    '--schedules',
    schedules,
    '--seed',
    seed,
  ];
  const { status, stdout, stderr } = node(copy, [...words, '--json']);
  if (status !== 0 && status !== 1) throw new Error(`check exited with ${status}: ${stderr}`);
  const [{ verdict, cause }] = JSON.parse(stdout).checks;
  return verdict !== 'pass' && `the explorer on ${subject} (${cause})`;
}

function caughtBy(copy, { subjects, tests }) {
  for (const [schedules, seed] of [
    ['4k', '1'],
    [values.schedules, '2'],
  ]) {
    for (const subject of subjects) {
      const judge = explore(copy, subject, schedules, seed);
      if (judge) return judge;
    }
  }
  const { stdout } = node(copy, ['scripts/test.js', '--test-timeout=60000', ...tests]);
  const failed = /^\s*✖ (.*?)(?: \(.*)?$/m.exec(stdout);
  return failed && `the test "${failed[1]}"`;
}

function judgeAll(copy) {
  const tally = { caught: 0, harmless: 0, survived: 0 };
  for (const mutant of chosen) {
    const reason = reasonFor(mutant);
    const path = join(copy, 'dist/structures', mutant.file);
    const original = readFileSync(path);
    writeFileSync(path, mutant.source);
    if (node(copy, ['--check', path]).status !== 0) throw new Error(`${mutant.name} does not parse`);
    const judge = !reason && caughtBy(copy, mutant);
    writeFileSync(path, original);
    tally[reason ? 'harmless' : judge ? 'caught' : 'survived']++;
    console.log(
      `${mutant.name}\n    ${reason ? `harmless: ${reason}` : judge ? `caught by ${judge}` : 'SURVIVED'}`,
    );
  }
  console.log(`${tally.caught} caught, ${tally.harmless} harmless, ${tally.survived} survived`);
  return tally.survived;
}

if (values.list) console.log(chosen.map(({ name }) => name).join('\n'));
else {
  const copy = mkdtempSync(join(tmpdir(), 'threadmill-mutants-'));
  try {
    for (const part of ['package.json', 'dist', 'test', 'scripts'])
      cpSync(join(ROOT, part), join(copy, part), { recursive: true });
    symlinkSync(join(ROOT, 'node_modules'), join(copy, 'node_modules'), 'dir');
    process.exitCode = judgeAll(copy) > 0 ? 1 : 0;
  } finally {
    rmSync(copy, { recursive: true, force: true });
  }
}
