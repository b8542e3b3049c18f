// The flags that describe a workload, for `run` and `gate`. Their values are checked where a scenario's fields are.
import type { Command } from 'commander';
import type { PlanOptions } from '../bench/plan.js';
import type { WorkloadOverrides } from '../scenario/overrides.js';
import { repeatFlag } from './flags.js';

export interface WorkloadFlags extends WorkloadOverrides {
  property?: string[];
  subject?: string[];
}

export function addWorkloadFlags(command: Command): Command {
  return command
    .option('--threads <list>', 'thread counts, such as 1,2,4')
    .option('--duration <time>', 'the length of one run, such as 500ms')
    .option('--ops <n>', 'the operations of one run, all threads together')
    .option('--runs <n>', 'how often each measurement is repeated')
    .option('--forks <n>', 'the fresh sets of workers over which the runs are spread (default: 3)')
    .option('--warmup <time>', 'how long each subject runs before it is measured')
    .option('--keys <n>', 'the number of keys, such as 65536 or 1M')
    .option('--prefill <part>', 'the part of the keys that is present at the start, such as 75%')
    .option(
      '--mix <shares>',
      'percentages of read, insert, remove, update, upsert, rmw and scan, or of your own',
    )
    .option(
      '--distribution <name>',
      'uniform, zipfian, ycsb-zipfian, latest, exponential, hotspot or sequential',
    )
    .option(
      '--sweep <field=a,b,c>',
      'run for each value of a numeric field, or of reads (repeats)',
      repeatFlag,
    )
    .option('--zipf-constant <x>', 'the exponent of zipfian and latest (default: 0.99)')
    .option('--key-type <type>', 'int or string')
    .option('--fresh-keys', 'build a string key afresh for each call')
    .option('--value-type <type>', 'int, string, bytes or object')
    .option('--value-size <bytes>', 'the size of each value, such as 100 or 1KiB')
    .option('--rate <ops>', 'run open loop, at this many operations a second')
    .option('--batch <n>', "run this many operations inside each call of a subject's batch()")
    .option('--critical-section <time>', 'how long a lock or a permit is held, such as 200ns')
    .option('--permits <n>', 'the permits of a semaphore (default: half of the threads)')
    .option('--no-latency', 'leave out the latency pass')
    .option('--no-validate', "do not check the subjects' answers")
    .option('-p, --property <key=value>', "set a YCSB property or a scenario's field (repeats)", repeatFlag)
    .option('--seed <n>', 'repeat the operations of an earlier run')
    .option('--timeout <time>', 'how long a subject may stand still before that is a hang (default: 10s)');
}

/** Picks the workload's options out of a command's flags. */
export function workloadOptions(flags: WorkloadFlags): PlanOptions {
  const { threads, duration, ops, runs, warmup, keys, prefill, mix, distribution, zipfConstant } = flags;
  const { keyType, valueType, valueSize, rate, batch, forks, sweep, property, subject } = flags;
  return {
    ...{ threads, duration, ops, runs, warmup, keys, prefill, mix, distribution, zipfConstant },
    ...{ keyType, valueType, valueSize, rate, batch, forks, sweep, properties: property, subjects: subject },
    criticalSection: flags.criticalSection,
    freshKeys: flags.freshKeys,
    permits: flags.permits,
    // Commander makes these true when the flag is absent, which must not override a scenario.
    latency: flags.latency === false ? false : undefined,
    validate: flags.validate === false ? false : undefined,
  };
}
