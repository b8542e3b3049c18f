import type { Command } from 'commander';
import { exitCodeOfChecks } from '../api/exit-codes.js';
import type { CheckResult } from '../results/check.js';
import { examples, repeatFlag } from './flags.js';
import type { Job } from './perform.js';

type Flags = { subject?: string[] } & Partial<Record<'html' | 'junit' | 'out' | 'saveHistory', string>>;

export function define(command: Command): void {
  command
    .option(
      '--subject <name|file>',
      'a built-in subject, or an adapter (repeats; default: all built-in)',
      repeatFlag,
    )
    .option(
      '--mode <mode>',
      'explore controls every interleaving, stress lets real threads race (default: both)',
    )
    .option('--threads <n>', 'threads in each program (default: 2 to 4)')
    .option('--time <duration>', 'for each subject (default: 10s, or 2s with no --subject)')
    .option('--schedules <n>', 'runs for each subject and mode, in place of a time')
    .option('--preemptions <n>', "the bound of the explorer's systematic search (default: 2)")
    .option(
      '--memory-model <model>',
      'ecmascript lets a plain read be stale, sc does not (default: ecmascript)',
    )
    .option('--races <note|fail>', 'what a data race is that leads to no wrong result (default: note)')
    .option('--short-timeout <duration>', 'a timeout under this may run out at any point (default: 1s)')
    .option(
      '--wear <n>',
      'the most calls before a race; 0 for no long runs (default: 200k, or 0 for a custom subject)',
    )
    .option('--seed <n>', 'decides the programs and schedules (default: a new one)')
    .option('--replay <token>', 'run a finding again')
    .option('--shard <i/n>', 'make only the i-th of n parts of the checks')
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
    );
}

export function job(flags: Flags): Job<CheckResult> {
  let failing: string | undefined;
  let last: string | undefined;
  return {
    outputs: {
      '--out': [flags.out],
      '--junit': [
        flags.junit,
        async (result) => (await import('../report/check/junit.js')).checkJunit(result),
      ],
      '--html': [flags.html, async (result) => (await import('../report/check/html.js')).checkPage(result)],
      '--save-history': [flags.saveHistory, () => failing ?? last],
    },
    async work({ watch }) {
      const options = {
        ...(await watch()),
        ...(await import('../api/schemas.js')).parseFlags('check', flags),
      };
      return (await import('../check/check.js')).check({
        ...options,
        subjects: flags.subject,
        onCheck({ counterexample }, history) {
          if (counterexample) failing ??= history;
          last = history ?? last;
        },
      });
    },
    text: async (result) => (await import('../report/check/text.js')).renderCheck(result),
    warnings: ({ interrupted, shard, checks }) => [
      interrupted && 'interrupted: the result holds what had been checked',
      !interrupted &&
        shard &&
        checks.length === 0 &&
        'there are fewer checks than shards, so this one has none',
      flags.saveHistory && !last && 'no history was saved: only maps, queues and custom subjects have one',
    ],
    exitCode: exitCodeOfChecks,
  };
}
