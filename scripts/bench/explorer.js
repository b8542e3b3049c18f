// Schedules a second on two threads, through `check`: programs, workers' start and judging included.
// Wear is left out, since it takes time and makes hardly any schedules.
//
//   node scripts/bench/explorer.js [--seconds 5] [SUBJECT...]
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import { formatNumber } from '#dist/base/quantity.js';
import { check } from '#dist/check/check.js';
import { drawTable } from '#dist/report/terminal-table.js';

const SMALL_MAP = fileURLToPath(new URL('./subjects/small-map.js', import.meta.url));

const { values, positionals } = parseArgs({
  options: { seconds: { type: 'string' } },
  allowPositionals: true,
});
const subjects = positionals.length > 0 ? positionals : [SMALL_MAP, 'mutex-map', 'lockfree-map'];
const time = 1000 * Number(values.seconds ?? 5);
const { checks } = await check({ subjects, mode: 'explore', threads: 2, seed: 1, time, wear: 0 });

const figures = ['Schedules/s', 'Programs/s', 'Calls a schedule', 'Switch points a schedule'];
const rows = checks.map(({ subject, verdict, schedules, programs, operations, switchPoints, seconds }) => [
  subject,
  verdict,
  ...[schedules / seconds, programs / seconds, operations / schedules, switchPoints / schedules].map(
    (figure) => formatNumber(figure),
  ),
]);
const columns = [
  { title: 'Subject' },
  { title: 'Verdict' },
  ...figures.map((title) => ({ title, align: 'right' })),
];
console.log(drawTable({ columns, rows }));
if (checks.some(({ verdict }) => verdict !== 'pass')) process.exitCode = 1;
