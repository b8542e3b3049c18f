import type { Command } from 'commander';
import { exitCodeOfChecks } from '../api/exit-codes.js';
import type { StressResult } from '../results/stress.js';
import { examples, repeatFlag } from './flags.js';
import type { Job } from './perform.js';

export function define(command: Command): void {
  command
    .option(
      '--subject <name|file>',
      'a built-in subject, or an adapter (repeats; default: all built-in)',
      repeatFlag,
    )
    .option('--fault <fault>', 'stall or kill a thread inside operations (default: none)')
    .option('--threads <n>', 'threads that write; a map also gets a reader (default: 3)')
    .option('--time <duration>', 'for each subject (default: 30s, or 3s with no --subject)')
    .option('--ops <n>', 'operations for each subject, in place of a time')
    .option('--patience <duration>', 'how long threads must stand still to be blocked (default: 1s)')
    .option('--seed <n>', "decides each thread's operations (default: a new one)")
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
    );
}

export function job(flags: { subject?: string[]; junit?: string; out?: string }): Job<StressResult> {
  return {
    outputs: {
      '--out': [flags.out],
      '--junit': [
        flags.junit,
        async (result) => (await import('../report/soak/junit.js')).stressJunit(result),
      ],
    },
    async work({ watch }) {
      const options = {
        ...(await watch()),
        ...(await import('../api/schemas.js')).parseFlags('stress', flags),
      };
      return (await import('../soak/stress.js')).stress({ ...options, subjects: flags.subject });
    },
    text: async (result) => (await import('../report/soak/text.js')).renderStress(result),
    warnings: ({ interrupted }) => [interrupted && 'interrupted: the result holds what had been found'],
    exitCode: exitCodeOfChecks,
  };
}
