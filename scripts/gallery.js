// Shows that the explorer finds every planted bug in examples/bugs/ within 10 s on each of ten seeds,
// shrinks it to at most six calls, and replays it. Other arguments keep the bugs whose name has one.
// Its seconds run from the start of the workers to the finding, shrunk and confirmed.
//
//   node scripts/gallery.js [--seeds 10] [NAME...]
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import { median } from 'simple-statistics';
import { check } from '#dist/check/check.js';
import { callsIn } from '#dist/report/check/wording.js';
import { drawTable } from '#dist/report/terminal-table.js';

const GALLERY = fileURLToPath(new URL('../examples/bugs', import.meta.url));
const TIME_MS = 10_000;
const MOST_CALLS = 6;

const { values, positionals } = parseArgs({ options: { seeds: { type: 'string' } }, allowPositionals: true });
const seeds = Number(values.seeds ?? 10);
const files = readdirSync(GALLERY)
  .filter((file) => file.endsWith('.mjs'))
  .filter((file) => positionals.length === 0 || positionals.some((name) => file.includes(name)));

async function hunt(subject, seed) {
  const [found] = (await check({ subject, mode: 'explore', seed, time: TIME_MS })).checks;
  if (!found.counterexample) return { ...found, calls: 0, held: false };
  const [again] = (await check({ subject, replay: found.replay })).checks;
  const calls = callsIn(found.counterexample).length;
  const replays = JSON.stringify(again.counterexample) === JSON.stringify(found.counterexample);
  return { ...found, calls, held: replays && calls <= MOST_CALLS && found.seconds <= TIME_MS / 1000 };
}

const rows = [];
const medians = [];
for (const file of files) {
  const hunts = [];
  for (let seed = 1; seed <= seeds; seed++) hunts.push(await hunt(join(GALLERY, file), seed));
  const most = (field) => Math.max(...hunts.map((one) => one[field]));
  const missed = hunts.filter(({ held }) => !held).map(({ seed }) => seed);
  if (missed.length > 0) process.exitCode = 1;
  medians.push(median(hunts.map(({ seconds }) => seconds)));
  rows.push([
    file.replace('.mjs', ''),
    [...new Set(hunts.map(({ cause, verdict }) => cause ?? verdict))].join(', '),
    most('schedules').toLocaleString('en-US'),
    medians.at(-1).toFixed(2),
    most('seconds').toFixed(2),
    String(most('calls')),
    missed.length === 0 ? `all ${seeds}` : { text: `not ${missed.join(', ')}`, tone: 'bad' },
  ]);
}
const figures = ['Most schedules', 'Median s', 'Most s', 'Most calls'].map((title) => ({
  title,
  align: 'right',
}));
const columns = [{ title: 'Bug', key: true }, { title: 'Finding' }, ...figures, { title: 'Seeds that hold' }];
console.log(drawTable({ columns, rows }));
console.log(`The median bug takes ${median(medians).toFixed(2)} s.`);
