import { appendFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { type Command, InvalidArgumentError } from 'commander';
import { EXIT, fileError, InputError } from '../base/errors.js';
import { parseFraction } from '../base/quantity.js';
import type { GateOptions } from '../gate/options.js';
import type { GateResult } from '../results/gate.js';
import { durationFlag, repeatFlag } from './flags.js';
import { interruptSignal } from './interrupt.js';
import { examples, printJson, printWarning } from './output.js';
import { addWorkloadFlags, type WorkloadFlags, workloadOptions } from './workload-flags.js';

interface GateFlags
  extends WorkloadFlags,
    Pick<
      GateOptions,
      'base' | 'head' | 'baseRef' | 'setup' | 'baseline' | 'current' | 'reference' | 'threshold' | 'time'
    > {
  subject?: string[];
  summary?: string;
  junit?: string;
  out?: string;
  allowInconclusive?: boolean;
  json?: boolean;
}

function thresholdFlag(written: string): number {
  const fraction = parseFraction(written);
  if (fraction !== undefined && fraction < 1) return fraction;
  throw new InvalidArgumentError('Give a percentage below 100 with its sign, such as 5%.');
}

export function define(command: Command): void {
  command
    .argument('[scenario...]', 'built-in names or paths; their floors are enforced too')
    .option('--base <subject>', 'live: the subject to compare with')
    .option('--head <subject>', 'live: the subject to judge')
    .option('--base-ref <ref>', 'live: compare --subject with itself at this git commit')
    .option('--setup <command>', 'a shell command that prepares the worktree of --base-ref')
    .option('--subject <subject>', 'a built-in name or the path of an adapter (repeats)', repeatFlag)
    .option('--baseline <file>', 'stored: the result to compare with (repeats, for shards)', repeatFlag)
    .option('--current <file>', 'stored: the result to judge (repeats); default: a fresh run', repeatFlag)
    .option('--reference <subject>', 'stored: compare ratios to this subject, as across machines')
    .option('--threshold <percent>', 'the loss of throughput that is tolerated (default: 5%)', thresholdFlag)
    .option('--time <time>', 'live: how long to sample before giving up (default: 60s)', durationFlag);
  addWorkloadFlags(command)
    .option('--allow-inconclusive', 'exit with 0 when only noise kept the gate from deciding')
    .option('--summary <file>', 'write the Markdown summary here; it is also added to GITHUB_STEP_SUMMARY')
    .option('--junit <file>', 'write JUnit XML here')
    .option('--out <file>', 'save the result as JSON')
    .option('--json', 'print the result as JSON')
    .addHelpText(
      'after',
      examples(
        ['threadmill gate read-heavy --base ./old.mjs --head ./new.mjs', 'two adapters, side by side'],
        ['threadmill gate read-heavy --base-ref main --subject ./adapter.mjs', 'your changes against main'],
        ['threadmill gate --baseline before.json --current after.json', 'two saved runs'],
        ['threadmill gate floors.yaml --allow-inconclusive', "only a scenario's floors"],
      ),
    )
    .action(gateCommand);
}

async function gateCommand(scenarios: string[], flags: GateFlags): Promise<void> {
  const signal = interruptSignal();
  const [{ gate }, { showProgress }, { assertWritable }] = await Promise.all([
    import('../gate/gate.js'),
    import('./run-progress.js'),
    import('../base/write-file.js'),
  ]);
  const { subject: subjects, summary, junit, out, baseline, current } = flags;
  const inputs = [...(baseline ?? []), ...(current ?? [])].map((file) => resolve(file));
  for (const file of [summary, junit, out].filter((each) => each !== undefined)) {
    if (inputs.includes(resolve(file)))
      throw new InputError('the gate reads this file, so it will not write there', { file });
    assertWritable(file);
  }

  const { base, head, baseRef, setup, reference, threshold, time } = flags;
  const progress = showProgress();
  const result = await gate({
    ...workloadOptions(flags),
    ...{ base, head, baseRef, setup, baseline, current, reference },
    ...{ scenarios, subjects, threshold, time, signal },
    onProgress: progress.update,
  })
    .catch((thrown) => {
      if (!signal.aborted) throw thrown;
    })
    .finally(progress.stop);

  if (result) await publish(result, flags);
  else if (flags.json) printJson({ format: 1, error: 'interrupted before anything was measured' });
  process.exitCode = result && !signal.aborted ? exitCodeOf(result, flags) : signal.reason;
}

async function publish(result: GateResult, { json, summary, junit, out }: GateFlags): Promise<void> {
  const { gateJunit, gateMarkdown, gateText } = await import('../report/gate.js');
  const { writeFileSafely } = await import('../base/write-file.js');
  for (const warning of result.warnings) printWarning(warning);
  if (summary !== undefined) writeFileSafely(summary, gateMarkdown(result));
  if (junit !== undefined) writeFileSafely(junit, gateJunit(result));
  if (out !== undefined) writeFileSafely(out, `${JSON.stringify(result, null, 2)}\n`);
  if (json) printJson(result);
  else process.stdout.write(gateText(result));

  const stepSummary = process.env.GITHUB_STEP_SUMMARY;
  try {
    if (stepSummary) appendFileSync(stepSummary, `\n${gateMarkdown(result)}`);
  } catch (thrown) {
    // A summary that cannot be written must not cost the verdict.
    printWarning(fileError('write', 'GITHUB_STEP_SUMMARY', thrown).message);
  }
}

function exitCodeOf(
  { verdict, problems, comparisons }: GateResult,
  { allowInconclusive }: GateFlags,
): number {
  if (verdict === 'regression') return EXIT.finding;
  const onlyNoise = problems.length === 0 && comparisons.every(({ low }) => low > 0);
  return verdict === 'pass' || (allowInconclusive && onlyNoise) ? EXIT.ok : EXIT.inconclusive;
}
