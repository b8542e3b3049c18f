// Calibrates the timed gates: how often they fail equal code, and how often they catch a slow-down.
//
//   node scripts/bench/gate.js [quiet[=20]] [busy[=20]] [planted[=20]] [saved[=12]] [-- FLAGS OF gate AND run]
//
// quiet and busy are live gates with the same code on both sides; busy runs a spinning process beside each.
// planted is a live gate whose head has lost 10% of its throughput. saved records that many results with
// and without the spinning process, and a third as many at half the speed, and gates every pair.
// With no group named, all four run. Without flags, they run on one thread and on two.
import { spawn, spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { availableParallelism, loadavg, tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { median } from 'simple-statistics';
import { gate } from '#dist/gate/gate.js';

const MAIN = fileURLToPath(new URL('../../dist/cli/main.js', import.meta.url));
const MAP = new URL('../../dist/subjects/builtin/lockfree-map.js', import.meta.url).href;
const COUNTS = { quiet: 20, busy: 20, planted: 20, saved: 12 };
const DEFAULT_SETTINGS = ['1', '2'].map((threads) => ['read-heavy', '--threads', threads]);
const PLANTED_LOSS = 0.1;
const VERDICTS = ['pass', 'inconclusive', 'regression'];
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
    let since = performance.now();
    let took = 0.01;
    // A proxy is never inlined, so the stall does not change how the reads are compiled.
    const stall = new Proxy(() => {
      const now = performance.now();
      // A sudden long gap is the wait between two rounds, or for a core.
      took = Math.min(now - since, 1.5 * took);
      const until = now + ${share} * took;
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

/** The path of an adapter that has lost this part of its throughput. */
function slowedBy(loss) {
  const path = join(folder, `${loss}.mjs`);
  writeFileSync(path, stallingAdapter(loss / (1 - loss)));
  return path;
}

function threadmill(words) {
  const { stdout, stderr } = spawnSync(process.execPath, [MAIN, ...words, '--json'], {
    encoding: 'utf8',
    env: { ...process.env, GITHUB_STEP_SUMMARY: '' },
  });
  if (!stdout) throw new Error(`threadmill ${words[0]} failed:\n${stderr}`);
  return stdout;
}

function compared(result) {
  if (result.problems.length > 0) throw new Error(`the gate did not compare: ${result.problems[0].message}`);
  return result;
}

/** Calls `work` that many times, beside a spinning process if `busy`. */
function repeat(count, busy, work) {
  const neighbour = busy ? spawn(process.execPath, ['-e', SPINNER], { stdio: 'ignore' }) : undefined;
  try {
    return Array.from({ length: count }, (_, at) => work(at));
  } finally {
    neighbour?.kill();
  }
}

function tally(gates) {
  const ratio = median(gates.flatMap(({ comparisons }) => comparisons.map((each) => each.ratio)));
  const counts = VERDICTS.map((verdict) => gates.filter((each) => each.verdict === verdict).length);
  return [gates.length, ...counts, ratio.toFixed(3)];
}

function liveRow(group, count, flags) {
  const [base, head] =
    group === 'planted' ? [0, PLANTED_LOSS].map(slowedBy) : ['lockfree-map', 'lockfree-map'];
  const gates = repeat(count, group === 'busy', (at) => {
    const result = compared(JSON.parse(threadmill(['gate', '--base', base, '--head', head, ...flags])));
    const figures = result.comparisons.map(
      ({ ratio, low, high, samples }) =>
        `${ratio.toFixed(3)} [${low.toFixed(3)}, ${high.toPrecision(4)}] from ${samples} pairs`,
    );
    console.error(
      `${group} ${at + 1}/${count}, ${flags.join(' ')}: ${result.verdict} in ${result.seconds.toFixed(1)} s; ${figures.join('; ')}`,
    );
    return result;
  });
  const seconds = gates.map((each) => each.seconds);
  return [group, ...tally(gates), ...[median(seconds), Math.max(...seconds)].map((time) => time.toFixed(1))];
}

async function savedRows(count, flags) {
  const record = (loss, times) =>
    ['quiet', 'busy'].flatMap((load) =>
      repeat(times, load === 'busy', (at) => {
        const file = join(folder, `${load}-${loss}-${at}.json`);
        writeFileSync(file, threadmill(['run', '--subject', slowedBy(loss), '--no-latency', ...flags]));
        return { file, load };
      }),
    );
  const [equal, halved] = [record(0, count), record(0.5, Math.ceil(count / 3))];
  const rows = [];
  for (const [name, currents] of Object.entries({ 'equal code': equal, 'half the speed': halved })) {
    const gates = { quiet: [], 'one or both busy': [] };
    for (const before of equal) {
      for (const after of currents.filter((each) => each !== before)) {
        const result = compared(await gate({ baseline: [before.file], current: [after.file] }));
        gates[[before.load, after.load].includes('busy') ? 'one or both busy' : 'quiet'].push(result);
      }
    }
    for (const [load, some] of Object.entries(gates))
      if (some.length > 0) rows.push([`saved: ${name}, ${load}`, ...tally(some), '', '']);
  }
  return rows;
}

const words = process.argv.slice(2);
const split = words.includes('--') ? words.indexOf('--') : words.length;
const settings = split < words.length ? [words.slice(split + 1)] : DEFAULT_SETTINGS;
const groups = Object.keys(COUNTS);
const wanted = (split > 0 ? words.slice(0, split) : groups).map((word) => {
  const [group, count = COUNTS[group]] = word.split('=');
  if (groups.includes(group) && /^[1-9]\d*$/.test(count)) return [group, Number(count)];
  console.error(`"${word}" is not one of ${groups.join(', ')}, or such a name with a count, as in busy=5`);
  return process.exit(2);
});

const HEAD = [
  'Group',
  'Gates',
  'Pass',
  'Inconclusive',
  'Regression',
  'Median ratio',
  'Median s',
  'Longest s',
];
const folder = mkdtempSync(join(tmpdir(), 'threadmill-calibration-'));
try {
  for (const flags of settings) {
    const rows = [];
    for (const [group, count] of wanted)
      rows.push(...(group === 'saved' ? await savedRows(count, flags) : [liveRow(group, count, flags)]));
    const load = `load average ${loadavg()[0].toFixed(1)} on ${availableParallelism()} cores`;
    console.log(`threadmill gate ${flags.join(' ')} (${load})\n`);
    for (const row of [HEAD, HEAD.map(() => '---'), ...rows]) console.log(`| ${row.join(' | ')} |`);
    console.log();
  }
} finally {
  rmSync(folder, { recursive: true, force: true });
}
