import { type Command, Option } from 'commander';
import { EXIT } from '../base/errors.js';
import type { StressResult } from '../results/stress.js';
import { FAULTS } from '../results/verdicts.js';
import type { StressOptions } from '../soak/stress.js';
import { countFlag, durationFlag, repeatFlag, seedFlag } from './flags.js';
import { interruptSignal } from './interrupt.js';
import { examples, printJson, printWarning } from './output.js';

interface StressFlags extends StressOptions {
  subject?: string[];
  junit?: string;
  out?: string;
  json?: boolean;
}

const MOST_THREADS = 15;

export function define(command: Command): void {
  command
    .option(
      '--subject <name|file>',
      'a built-in subject, or an adapter (repeats; default: all built-in)',
      repeatFlag,
    )
    .addOption(
      new Option('--fault <fault>', 'freeze or terminate a thread inside operations (default: none)').choices(
        FAULTS,
      ),
    )
    .option(
      '--threads <n>',
      'threads that write; a map also gets a reader (default: 3)',
      countFlag(2, MOST_THREADS),
    )
    .option('--time <duration>', 'for each subject (default: 30s, or 3s with no --subject)', durationFlag)
    .option('--ops <n>', 'operations for each subject, in place of a time', countFlag(1, 1e12))
    .option(
      '--patience <duration>',
      'how long threads must stand still to be blocked (default: 1s)',
      durationFlag,
    )
    .option('--seed <n>', "decides each thread's operations (default: a new one)", seedFlag)
    .option('--junit <file>', 'save the verdicts as JUnit XML')
    .option('--out <file>', 'save the result as JSON')
    .option('--json', 'print the result as JSON')
    .addHelpText(
      'after',
      examples(
        ['threadmill stress --subject ./adapter.ts --time 5min', 'look for lost keys, torn values and leaks'],
        [
          'threadmill stress --subject lockfree-map --subject mutex-map --fault stall --time 5s',
          'see which map goes on while a thread is frozen',
        ],
        ['threadmill stress --subject ./adapter.ts --fault kill', 'terminate threads in mid-operation'],
      ),
    )
    .action(stressCommand);
}

async function stressCommand({ subject, junit, out, json, ...options }: StressFlags): Promise<void> {
  const signal = interruptSignal();
  const [{ stress }, { showProgress }, { assertWritable, writeFileSafely }] = await Promise.all([
    import('../soak/stress.js'),
    import('./run-progress.js'),
    import('../base/write-file.js'),
  ]);
  for (const file of [junit, out]) if (file !== undefined) assertWritable(file);

  const { update: onProgress, stop } = showProgress();
  const result = await stress({ ...options, subjects: subject, signal, onProgress }).finally(stop);

  if (json) printJson(result);
  else process.stdout.write((await import('../report/soak/text.js')).renderStress(result));
  if (result.interrupted) printWarning('interrupted: the result holds what had been found');
  process.exitCode = exitCodeOf(result) ?? signal.reason ?? EXIT.ok;

  if (out !== undefined) writeFileSafely(out, `${JSON.stringify(result, null, 2)}\n`);
  if (junit !== undefined)
    writeFileSafely(junit, (await import('../report/soak/junit.js')).stressJunit(result));
}

function exitCodeOf({ checks, interrupted }: StressResult): number | undefined {
  const verdicts = checks.map(({ verdict }) => verdict).filter((verdict) => verdict !== 'pass');
  if (verdicts.some((verdict) => verdict !== 'unknown')) return EXIT.finding;
  return !interrupted && verdicts.length > 0 ? EXIT.inconclusive : undefined;
}
