// The long run: a million schedules of every built-in subject that can be explored, with the subjects'
// own counters added up, to show that resizes, splits and reclamation happened inside them.
//
//   node scripts/long-check.js [--schedules 1M] [--seed 1] [--shard I/N] [SUBJECT...]
//
// The threads of one subject run one at a time, so start a shard for each core.
import { parseArgs } from 'node:util';
import { parseFlags } from '#dist/api/schemas.js';
import { formatNumber } from '#dist/base/quantity.js';
import { check } from '#dist/check/check.js';
import { renderCheck } from '#dist/report/check/text.js';
import { countersOf } from '#dist/report/check/wording.js';

const options = Object.fromEntries(['schedules', 'seed', 'shard'].map((name) => [name, { type: 'string' }]));
const { values, positionals } = parseArgs({ options, allowPositionals: true });

const result = await check({
  ...parseFlags('check', { schedules: '1M', seed: '1', ...values }),
  subjects: positionals,
  mode: 'explore',
  onCheck(made) {
    const { subject, verdict, schedules } = made;
    console.log(
      `${subject}: ${verdict}, ${formatNumber(schedules)} schedules. ${countersOf(made)}`.trimEnd(),
    );
  },
});

if (result.checks.some(({ verdict }) => verdict !== 'pass')) {
  process.stdout.write(`\n${renderCheck(result)}`);
  process.exitCode = 1;
}
