import type { Command } from 'commander';
import { EXIT } from '../base/errors.js';
import type { RunResult } from '../results/run.js';
import { repeatFlag, shardFlag } from './flags.js';
import { interruptSignal } from './interrupt.js';
import { examples, printError, printJson, printWarning } from './output.js';
import { addWorkloadFlags, type WorkloadFlags, workloadOptions } from './workload-flags.js';

interface RunFlags extends WorkloadFlags {
  subject?: string[];
  shard?: { index: number; count: number };
  out?: string;
  json?: boolean;
}

export function define(command: Command): void {
  command
    .argument('[scenario...]', 'built-in names, or YAML, JSON or YCSB files (default: quick)')
    .option('--subject <name|file>', 'a built-in subject, or an adapter (repeats)', repeatFlag);
  addWorkloadFlags(command)
    .option('--shard <i/n>', 'do only the i-th of n parts of the work', shardFlag)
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
        ['threadmill run ycsb-b --subject lockfree-map --rate 100k', 'latency at a fixed rate'],
        ['threadmill run workloads/workloada -p recordcount=100000', "one of YCSB's own files"],
      ),
    )
    .action(runCommand);
}

async function runCommand(scenarios: string[], flags: RunFlags): Promise<void> {
  const signal = interruptSignal();
  const [{ run }, { showProgress }, { assertWritable, writeFileSafely }] = await Promise.all([
    import('../bench/run.js'),
    import('./run-progress.js'),
    import('../base/write-file.js'),
  ]);
  const { subject: subjects, shard, out } = flags;
  if (out !== undefined) assertWritable(out);
  const save = (result: RunResult) =>
    out === undefined || writeFileSafely(out, `${JSON.stringify(result, null, 2)}\n`);

  const progress = showProgress();
  const result = await run({
    ...workloadOptions(flags),
    ...{ scenarios, subjects, shard, signal },
    onProgress: progress.update,
    onAbandon: (partial) => partial.results.length > 0 && save(partial),
  })
    .catch((thrown) => {
      if (!signal.aborted) throw thrown;
    })
    .finally(progress.stop);
  if (!result) {
    if (flags.json) printJson({ format: 1, error: 'interrupted before anything was measured' });
    process.exitCode = signal.reason;
    return;
  }

  try {
    if (!(result.interrupted && result.results.length + result.findings.length === 0)) save(result);
  } finally {
    await show(result, flags.json);
  }
  process.exitCode = result.interrupted ? signal.reason : exitCodeOf(result);
}

async function show(result: RunResult, json: boolean | undefined): Promise<void> {
  if (json) printJson(result);
  else process.stdout.write((await import('../report/terminal.js')).renderRun(result));
  for (const warning of result.warnings) printWarning(warning);
  if (json) {
    // The tables say these in their place. A JSON document is seldom read by eye.
    for (const { subject, workload, reason } of result.skipped)
      printWarning(`${subject} was skipped in ${workload}: ${reason}`);
  }
  for (const { subject, workload, message } of result.findings)
    printError(`${subject} failed in ${workload}: ${message}`);
  if (result.interrupted) printWarning('interrupted: the result holds what had been measured');
}

function exitCodeOf({ findings, results, skipped, checks = [] }: RunResult): number {
  if (findings.length > 0 || checks.some(({ verdict }) => verdict !== 'pass' && verdict !== 'unknown'))
    return EXIT.finding;
  return results.length === 0 && skipped.length > 0 ? EXIT.inconclusive : EXIT.ok;
}
