// Plants bugs in the map, the heap, the epochs and the ring, and fails if one goes unnoticed.
//
//   node scripts/mutation/run.js [--schedules 25k] [--only-tests WORD] [--list] [PART OF A NAME...]
//
// Each mutant meets the explorer briefly, then the structure's tests, then the explorer for --schedules.
// With --only-tests it meets just the test files that have WORD in their path, to try a new test quickly.
import { spawnSync } from 'node:child_process';
import { cpSync, mkdtempSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { parseArgs } from 'node:util';
import { ROOT } from '../../test/support/cli.js';
import { HARMLESS } from './harmless.js';
import { MUTANTS } from './mutants.js';

const { values, positionals } = parseArgs({
  options: {
    schedules: { type: 'string', default: '25k' },
    'only-tests': { type: 'string' },
    list: { type: 'boolean' },
  },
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

function exploreAll(copy, subjects, schedules, seed) {
  for (const subject of subjects) {
    const judge = explore(copy, subject, schedules, seed);
    if (judge) return judge;
  }
  return undefined;
}

function runTests(copy, tests) {
  const { stdout } = node(copy, ['scripts/test.js', '--test-timeout=45000', ...tests]);
  const failed = /^\s*✖ (.*?)(?: \(.*)?$/m.exec(stdout);
  if (!failed) return undefined;
  // A file that never ends is named by its path.
  return failed[1].includes('.test.js') ? `${basename(failed[1])}, which hung` : `the test "${failed[1]}"`;
}

function caughtBy(copy, { subjects, tests }) {
  if (values['only-tests']) return runTests(copy, [values['only-tests']]);
  return (
    exploreAll(copy, subjects, '4k', '1') ??
    runTests(copy, tests) ??
    exploreAll(copy, subjects, values.schedules, '2')
  );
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
    symlinkSync(join(ROOT, 'node_modules'), join(copy, 'node_modules'), 'junction');
    process.exitCode = judgeAll(copy) > 0 ? 1 : 0;
  } finally {
    rmSync(copy, { recursive: true, force: true });
  }
}
