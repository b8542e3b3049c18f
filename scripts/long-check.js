// The long run: a million schedules of every built-in subject that can be explored, with the subjects'
// own counters added up, to show that resizes, splits and reclamation happened inside them.
//
//   node scripts/long-check.js [--schedules 1M] [--seed 1] [--shard I/N] [--out FILE] [SUBJECT...]
//
// The threads of one subject run one at a time, so start a shard for each core.
import { parseArgs } from 'node:util';
import { formatNumber } from '#dist/base/quantity.js';
import { writeFileSafely } from '#dist/base/write-file.js';
import { check } from '#dist/check/check.js';
import { countFlag, seedFlag, shardFlag } from '#dist/cli/flags.js';
import { interruptSignal } from '#dist/cli/interrupt.js';
import { renderCheck } from '#dist/report/check/text.js';
import { countersOf } from '#dist/report/check/wording.js';

const options = Object.fromEntries(
  ['schedules', 'seed', 'shard', 'out'].map((name) => [name, { type: 'string' }]),
);
const { values, positionals } = parseArgs({ options, allowPositionals: true });

const result = await check({
  subjects: positionals,
  mode: 'explore',
  schedules: countFlag(1, 1e12)(values.schedules ?? '1M'),
  seed: seedFlag(values.seed ?? '1'),
  shard: values.shard && shardFlag(values.shard),
  signal: interruptSignal(),
  onCheck(made) {
    const { subject, verdict, schedules, seconds } = made;
    console.log(
      `${subject}: ${verdict}, ${formatNumber(schedules)} schedules in ${formatNumber(seconds)} s. ${countersOf(made)}`,
    );
  },
});

process.stdout.write(`\n${renderCheck(result)}`);
if (values.out) writeFileSafely(values.out, `${JSON.stringify(result, null, 2)}\n`);
if (result.interrupted || result.checks.some(({ verdict }) => verdict !== 'pass')) process.exitCode = 1;
