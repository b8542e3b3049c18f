import type { Command } from 'commander';
import { describeFinding, describeSkip, exitCodeOfRun } from '../api/exit-codes.js';
import { lazyCheck } from '../check/lazy.js';
import type { RunResult } from '../results/run.js';
import { examples, repeatFlag } from './flags.js';
import type { Job } from './perform.js';
import { addWorkloadFlags, type WorkloadFlags, workloadOptions } from './workload-flags.js';

type Flags = WorkloadFlags & { details?: boolean; out?: string; json?: boolean };

const TOUR = 'quick';

export function define(command: Command): void {
  command
    .argument('[scenario...]', 'built-in names, or YAML, JSON or YCSB files (default: quick)')
    .option('--subject <name|file>', 'a built-in subject, or an adapter (repeats)', repeatFlag);
  addWorkloadFlags(command)
    .option('--shard <i/n>', 'do only the i-th of n parts of the work')
    .option('--details', 'print the whole report of the tour, as for any other scenario')
    .option('--out <file>', 'save the result as JSON')
    .option('--json', 'print the result as JSON')
    .addHelpText(
      'after',
      examples(
        ['threadmill run read-heavy --threads 1,2,4 --out result.json', 'compare every built-in map'],
        [
          'threadmill run exchange --subject ./adapter.ts --subject lockfree-map',
          'measure your own beside one of them',
        ],
        [
          'threadmill run --mix read=90,update=10 --keys 1M --distribution zipfian',
          'one workload, from flags alone',
        ],
        ['threadmill run exchange --sweep reads=100%,90%,50% --threads 2', 'find where the leader changes'],
        ['threadmill run ycsb-b --subject lockfree-map --rate 100k', 'latency at a fixed rate'],
        ['threadmill run workloads/workloada -p recordcount=100000', "one of YCSB's own files"],
      ),
    );
}

export function job(flags: Flags, scenarios: string[]): Job<RunResult> {
  return {
    outputs: { '--out': [flags.out] },
    async work({ watch, keep }) {
      const options = { ...(await watch()), ...(await import('../api/schemas.js')).parseFlags('run', flags) };
      const { run } = await import('../bench/run.js');
      return run({ ...workloadOptions(flags), ...options, scenarios, onAbandon: keep }, lazyCheck);
    },
    async text(result) {
      const { renderRun, renderTour } = await import('../report/terminal.js');
      const isTour = scenarios.every((name) => name === TOUR) && result.scenarios[0]?.name === TOUR;
      return isTour && !flags.details ? renderTour(result) : renderRun(result);
    },
    warnings: ({ warnings, skipped, interrupted }) => [
      ...warnings,
      // The tables say these in their place. A JSON document is seldom read by eye.
      ...(flags.json ? skipped.map(describeSkip) : []),
      interrupted && 'interrupted: the result holds what had been measured',
    ],
    errors: ({ findings }) => findings.map(describeFinding),
    exitCode: (result) => (result.interrupted ? undefined : exitCodeOfRun(result)),
    worthSaving: ({ interrupted, results, findings }) => !interrupted || results.length + findings.length > 0,
  };
}
