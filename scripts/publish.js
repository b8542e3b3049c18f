// Reruns the published suite into results/, and regenerates the pages that show it.
//
//   node scripts/publish.js             everything, on an idle machine; it takes a few hours
//   node scripts/publish.js NAME...     those parts of scripts/publish/suite.js
//   node scripts/publish.js timed       all but the gate's calibration and the long checks, in about half an hour
//   node scripts/publish.js counts      the published counts and CI's baseline; any machine will do, however busy
//   node scripts/publish.js --pages     only the pages, from results/ as it is
//   node scripts/publish.js --check     writes nothing, and fails if a page is stale
import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import { writeFileSafely } from '#dist/base/write-file.js';
import { NOT_MEASURED } from './publish/markdown.js';
import { savedIn } from './publish/saved.js';
import { GROUPS, PROFILES, RUNS, SCRIPTS } from './publish/suite.js';
import { sideBySide, TABLES } from './publish/tables.js';
import { targetsTable } from './publish/targets.js';

const ROOT = fileURLToPath(new URL('..', import.meta.url));
const MAIN = 'dist/cli/main.js';
const PAGES = ['README.md', 'docs/benchmarks.md', 'docs/choosing-a-map.md'];
// Beside the blocks of `threadmill report`: <!-- publish:NAME --> holds the targets, or one of TABLES.
const BLOCK = /(<!-- publish:([\w-]+) -->\n).*?(<!-- publish:end -->)/gs;
const REPORT_BLOCK = /^<!-- threadmill:start ([\w-]+) .*-->\s*(.*)/gm;

/**
 * Returns what it printed, or `undefined` if it failed; the other parts still run.
 * With `mayFind`, exit code 1 is a result to publish, such as a surviving mutant.
 */
function node(words, mayFind = false) {
  const { status, stdout } = spawnSync(process.execPath, words, {
    cwd: ROOT,
    encoding: 'utf8',
    stdio: ['ignore', 'pipe', 'inherit'],
    env: { ...process.env, NO_COLOR: '1' },
    maxBuffer: 1 << 28,
  });
  if (status === 0 || (mayFind && status === 1 && stdout !== '')) return stdout;
  console.error(`${stdout}\nnode ${words.join(' ')} exited with ${status}`);
  process.exitCode = 1;
  return undefined;
}

/** Only a gate needs each source line's counts, and the baseline needs nothing else. */
function count(name) {
  const { scenario, file } = PROFILES[name];
  const printed = node([MAIN, 'profile', scenario, '--counts-only', '--json']);
  if (printed === undefined) return;
  const { profiles, ...result } = JSON.parse(printed);
  const left = name === 'counts' ? { sites: [] } : { lines: [] };
  const text = JSON.stringify(
    { ...result, profiles: profiles.map((each) => ({ ...each, ...left })) },
    null,
    2,
  );
  // A line of the file for each line of the source keeps a change easy to review.
  const compact = text.replace(/\{\n +"site":.*?\n +\}/gs, (site) => JSON.stringify(JSON.parse(site)));
  writeFileSafely(join(ROOT, file), `${compact}\n`);
}

function measure(name) {
  console.error(`== ${name}`);
  if (PROFILES[name]) count(name);
  else if (RUNS[name]) node([MAIN, 'run', ...RUNS[name], '--seed', '1', '--out', `results/${name}.json`]);
  else {
    const printed = node(SCRIPTS[name], true);
    if (printed !== undefined) writeFileSafely(join(ROOT, `results/${name}.txt`), printed);
  }
}

function blockText(name) {
  const saved = savedIn(join(ROOT, 'results'));
  return name === 'targets' ? targetsTable(saved) : sideBySide(TABLES[name], saved);
}

function regenerate(check) {
  // A run that was never made has no file, and blocks of its name say so until it has.
  const blocks = PAGES.flatMap((page) => [...readFileSync(join(ROOT, page), 'utf8').matchAll(REPORT_BLOCK)]);
  const isNew = (name) =>
    name in RUNS &&
    !existsSync(join(ROOT, `results/${name}.json`)) &&
    blocks.every(([, block, firstLine]) => block !== name || firstLine.includes(NOT_MEASURED));
  for (const name of Object.keys(RUNS).filter(isNew))
    console.error(`${name} has not been measured yet. Run: node scripts/publish.js ${name}`);
  const files = Object.keys(RUNS).flatMap((name) => (isNew(name) ? [] : `results/${name}.json`));
  files.push(PROFILES.counts.file);
  const names = blocks.map(([, name]) => name).filter((name) => !isNew(name));
  const pages = [
    ...PAGES.flatMap((page) => ['--readme', page]),
    ...(names.length < blocks.length ? ['--block', names.join()] : []),
  ];
  node([MAIN, 'report', ...files, ...pages, '--svg', 'docs/charts', ...(check ? ['--check'] : [])]);
  for (const page of PAGES) {
    const text = readFileSync(join(ROOT, page), 'utf8');
    const fresh = text.replace(BLOCK, (_, start, name, end) => `${start}${blockText(name)}\n${end}`);
    if (fresh === text) continue;
    if (check) {
      console.error(`${page} is stale. Run: node scripts/publish.js --pages`);
      process.exitCode = 1;
    } else writeFileSafely(join(ROOT, page), fresh);
  }
}

const { values, positionals } = parseArgs({
  options: { pages: { type: 'boolean' }, check: { type: 'boolean' } },
  allowPositionals: true,
});
const names = Object.keys({ ...RUNS, ...PROFILES, ...SCRIPTS });
const unknown = positionals.find((name) => !names.includes(name) && !(name in GROUPS));
if (unknown) {
  console.error(`no part is named "${unknown}". There are: ${names.join(', ')}, and timed for most of them`);
  process.exit(2);
}
const asked = new Set(positionals.flatMap((name) => GROUPS[name] ?? name));
if (!values.pages && !values.check) for (const name of asked.size > 0 ? asked : names) measure(name);
regenerate(values.check);
