// Calibrates the live gate: how often it cries wolf on equal code, and how often it catches a slow-down.
//
//   node scripts/bench/gate.js [quiet[=20]] [busy[=20]] [planted[=20]] [-- FLAGS OF gate]
//
// quiet and busy have the same code on both sides; busy runs a spinning process beside each gate.
// planted makes the head take 15% longer. With no group named, all three run.
import { spawn, spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { median } from 'simple-statistics';

const MAIN = fileURLToPath(new URL('../../dist/cli/main.js', import.meta.url));
const MAP = new URL('../../dist/subjects/builtin/lockfree-map.js', import.meta.url).href;
const GROUPS = ['quiet', 'busy', 'planted'];
const DEFAULT_COUNT = 20;
const DEFAULT_FLAGS = ['read-heavy', '--threads', '1'];
const SLOW_DOWN = 0.15;
// It ends by itself when this script does.
const SPINNER =
  'const parent = process.ppid; while (process.ppid === parent) for (let at = 0; at < 1e8; at++);';

/** The real map, which every 1,024 reads stands still for `share` of the time that they took. */
const stallingAdapter = (share) => `
import map from '${MAP}';
export default {
  ...map,
  async attach(shared, context) {
    const operations = await map.attach(shared, context);
    const get = operations.get.bind(operations);
    let reads = 0;
    let since = 0;
    // A proxy is never inlined, so the stall does not change how the reads are compiled.
    const stall = new Proxy(() => {
      const now = performance.now();
      // A longer gap is the wait between two rounds.
      const until = now - since < 1 ? now + ${share} * (now - since) : now;
      while (performance.now() < until);
      since = performance.now();
    }, {});
    operations.get = (key) => {
      reads = (reads + 1) & 1023;
      if (reads === 0) stall();
      return get(key);
    };
    return operations;
  },
};`;

function runGate(base, head, flags) {
  const words = [MAIN, 'gate', '--base', base, '--head', head, '--json', ...flags];
  const began = performance.now();
  const { stdout, stderr } = spawnSync(process.execPath, words, {
    encoding: 'utf8',
    env: { ...process.env, GITHUB_STEP_SUMMARY: '' },
  });
  const result = JSON.parse(stdout || '{}');
  if (!result.verdict || result.problems.length > 0)
    throw new Error(`the gate did not compare:\n${stdout}${stderr}`);
  return { ...result, seconds: (performance.now() - began) / 1000 };
}

function runGroup(group, count, flags, folder) {
  const sides = [0, SLOW_DOWN].map((share) => {
    if (group !== 'planted') return 'lockfree-map';
    writeFileSync(join(folder, `${share}.mjs`), stallingAdapter(share));
    return join(folder, `${share}.mjs`);
  });
  const neighbour =
    group === 'busy' ? spawn(process.execPath, ['-e', SPINNER], { stdio: 'ignore' }) : undefined;
  try {
    return Array.from({ length: count }, (_, at) => {
      const gate = runGate(...sides, flags);
      const figures = gate.comparisons.map(
        ({ ratio, low, high, samples }) =>
          `${ratio.toFixed(3)} [${low.toFixed(3)}, ${high.toPrecision(4)}] from ${samples} pairs`,
      );
      console.error(
        `${group} ${at + 1}/${count}: ${gate.verdict} in ${gate.seconds.toFixed(1)} s; ${figures.join('; ')}`,
      );
      return gate;
    });
  } finally {
    neighbour?.kill();
  }
}

function summarise(group, gates) {
  const count = (verdict) => gates.filter((gate) => gate.verdict === verdict).length;
  const seconds = gates.map((gate) => gate.seconds);
  const ratio = median(gates.flatMap((gate) => gate.comparisons.map((each) => each.ratio)));
  const times = [median(seconds), Math.max(...seconds)].map((time) => time.toFixed(1));
  return [
    group,
    gates.length,
    ...['pass', 'inconclusive', 'regression'].map(count),
    ratio.toFixed(3),
    ...times,
  ];
}

const words = process.argv.slice(2);
const split = words.includes('--') ? words.indexOf('--') : words.length;
const flags = split < words.length ? words.slice(split + 1) : DEFAULT_FLAGS;
const wanted = (split > 0 ? words.slice(0, split) : GROUPS).map((word) => {
  const [group, count = DEFAULT_COUNT] = word.split('=');
  if (GROUPS.includes(group) && /^[1-9]\d*$/.test(count)) return [group, Number(count)];
  console.error(`"${word}" is not one of ${GROUPS.join(', ')}, or such a name with a count, as in busy=5`);
  return process.exit(2);
});

const folder = mkdtempSync(join(tmpdir(), 'threadmill-calibration-'));
try {
  const head = [
    'Group',
    'Gates',
    'Pass',
    'Inconclusive',
    'Regression',
    'Median ratio',
    'Median s',
    'Longest s',
  ];
  const rows = wanted.map(([group, count]) => summarise(group, runGroup(group, count, flags, folder)));
  console.log(`threadmill gate ${flags.join(' ')}\n`);
  for (const row of [head, head.map(() => '---'), ...rows]) console.log(`| ${row.join(' | ')} |`);
} finally {
  rmSync(folder, { recursive: true, force: true });
}
