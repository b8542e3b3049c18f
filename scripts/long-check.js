// The long run: a million schedules of every built-in subject that can be explored, with the subjects'
// own counters added up, to show that resizes, splits and reclamation happened inside them.
//
//   node scripts/long-check.js [--schedules 1M] [--seed 1] [--wear 200k] [--shard I/N] [SUBJECT...]
//
// The threads of one subject run one at a time, so start a shard for each core. On Linux, each is quickest
// under `chrt -b 0 taskset -c CORE`, where waking a thread does not preempt the one that is about to sleep.
import { parseArgs } from 'node:util';
import { parseFlags } from '#dist/api/schemas.js';
import { formatNumber } from '#dist/base/quantity.js';
import { check } from '#dist/check/check.js';
import { renderCheck } from '#dist/report/check/text.js';
import { countersOf } from '#dist/report/check/wording.js';

const options = Object.fromEntries(
  ['schedules', 'seed', 'wear', 'shard'].map((name) => [name, { type: 'string' }]),
);
const { values, positionals } = parseArgs({ options, allowPositionals: true });

const result = await check({
  ...parseFlags('check', { schedules: '1M', seed: '1', ...values }),
  subjects: positionals,
  mode: 'explore',
  onCheck(made) {
    const { subject, verdict, schedules, wear } = made;
    const worn = wear ? `wear of up to ${formatNumber(wear)} calls` : 'no wear';
    console.log(
      `${subject}: ${verdict}, ${formatNumber(schedules)} schedules, ${worn}. ${countersOf(made)}`.trimEnd(),
    );
  },
});

if (result.checks.some(({ verdict }) => verdict !== 'pass')) {
  process.stdout.write(`\n${renderCheck(result)}`);
  process.exitCode = 1;
}
