import { type Command, Option } from 'commander';
import { EXIT } from '../base/errors.js';
import type { CheckOptions } from '../check/check.js';
import type { CheckResult } from '../results/check.js';
import { countFlag, durationFlag, repeatFlag, seedFlag, shardFlag } from './flags.js';
import { interruptSignal } from './interrupt.js';
import { examples, printJson, printWarning } from './output.js';

interface CheckFlags extends Omit<CheckOptions, 'subject'> {
  subject?: string[];
  html?: string;
  junit?: string;
  out?: string;
  saveHistory?: string;
  json?: boolean;
}

const MOST_THREADS = 8;
const MOST_PREEMPTIONS = 6;

export function define(command: Command): void {
  command
    .option(
      '--subject <name|file>',
      'a built-in subject, or an adapter (repeats; default: all built-in)',
      repeatFlag,
    )
    .addOption(
      new Option(
        '--mode <mode>',
        'control every interleaving, or let real threads race (default: both)',
      ).choices(['explore', 'stress']),
    )
    .option('--threads <n>', 'threads in each program (default: 2 to 4)', countFlag(2, MOST_THREADS))
    .option('--time <duration>', 'for each subject (default: 10s, or 2s with no --subject)', durationFlag)
    .option('--schedules <n>', 'runs for each subject and mode, in place of a time', countFlag(1, 1e12))
    .option(
      '--preemptions <n>',
      "the bound of the explorer's systematic search (default: 2)",
      countFlag(0, MOST_PREEMPTIONS),
    )
    .option('--seed <n>', 'decides the programs and schedules (default: a new one)', seedFlag)
    .option('--replay <token>', 'run a finding again')
    .option('--shard <i/n>', 'make only the i-th of n parts of the checks', shardFlag)
    .option('--html <file>', 'draw the findings on a page')
    .option('--junit <file>', 'save the verdicts as JUnit XML')
    .option('--save-history <file>', 'save the first failing history, or else the last one, for `verify`')
    .option('--out <file>', 'save the result as JSON')
    .option('--json', 'print the result as JSON')
    .addHelpText(
      'after',
      examples(
        ['threadmill check', 'every built-in subject, in both modes'],
        ['threadmill check --subject ./adapter.ts --html race.html', 'your own, with any finding drawn'],
        [
          'threadmill check --subject ./adapter.ts --mode explore --seed 1 --schedules 50k',
          'the same search every time, for CI',
        ],
        ['threadmill check --subject ./adapter.ts --replay TOKEN', 'a finding again, step by step'],
      ),
    )
    .action(checkCommand);
}

async function checkCommand({
  subject,
  html,
  junit,
  out,
  saveHistory,
  json,
  ...options
}: CheckFlags): Promise<void> {
  const signal = interruptSignal();
  const [{ check }, { showProgress }, { assertWritable, writeFileSafely }] = await Promise.all([
    import('../check/check.js'),
    import('./run-progress.js'),
    import('../base/write-file.js'),
  ]);
  for (const file of [html, junit, out, saveHistory]) if (file !== undefined) assertWritable(file);

  const histories: { failed: boolean; text: string }[] = [];
  const progress = showProgress();
  const result = await check({
    ...options,
    subjects: subject,
    signal,
    onProgress: progress.update,
    onCheck: ({ counterexample }, text) =>
      text && histories.push({ failed: counterexample !== undefined, text }),
  }).finally(progress.stop);

  if (json) printJson(result);
  else process.stdout.write((await import('../report/check/text.js')).renderCheck(result));
  if (result.interrupted) printWarning('interrupted: the result holds what had been checked');
  else if (result.shard && result.checks.length === 0)
    printWarning('there are fewer checks than shards, so this one has none');
  process.exitCode = exitCodeOf(result) ?? signal.reason ?? EXIT.ok;

  if (out !== undefined) writeFileSafely(out, `${JSON.stringify(result, null, 2)}\n`);
  if (junit !== undefined)
    writeFileSafely(junit, (await import('../report/check/junit.js')).checkJunit(result));
  if (html !== undefined) writeFileSafely(html, (await import('../report/check/html.js')).checkPage(result));
  if (saveHistory === undefined) return;
  const history = histories.find(({ failed }) => failed) ?? histories.at(-1);
  if (history) writeFileSafely(saveHistory, history.text);
  else printWarning('no history was saved: only maps, queues and custom subjects have one');
}

function exitCodeOf({ checks, interrupted }: CheckResult): number | undefined {
  if (checks.some(({ counterexample }) => counterexample)) return EXIT.finding;
  return !interrupted && checks.some(({ verdict }) => verdict === 'unknown') ? EXIT.inconclusive : undefined;
}
