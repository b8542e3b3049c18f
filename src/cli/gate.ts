import type { Command } from 'commander';
import { EXIT } from '../base/errors.js';
import type { GateOptions } from '../gate/options.js';
import type { CountGateResult, GateResult } from '../results/gate.js';
import { examples, repeatFlag } from './flags.js';
import type { Job } from './perform.js';
import { addWorkloadFlags, type WorkloadFlags, workloadOptions } from './workload-flags.js';

type Flags = WorkloadFlags &
  Pick<
    GateOptions,
    'base' | 'head' | 'baseRef' | 'setup' | 'baseline' | 'current' | 'reference' | 'counts'
  > & {
    summary?: string;
    junit?: string;
    out?: string;
    allowInconclusive?: boolean;
  };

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
    .option('--counts', 'compare the counts of `profile`, which have no noise, in place of times')
    .option('--line-size <bytes>', 'with --counts: the size of a cache line (default: 64)')
    .option(
      '--threshold <percent>',
      'the loss of throughput, or growth of a count, that is tolerated (default: 5%)',
    )
    .option('--time <time>', 'live: how long to sample before giving up (default: 60s)');
  addWorkloadFlags(command)
    .option(
      '--allow-inconclusive',
      'exit with 0 when only noise or a broken base kept the gate from deciding',
    )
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
        [
          'threadmill gate read-heavy --counts --base-ref main --subject ./adapter.mjs',
          'on any runner, however noisy',
        ],
        ['threadmill gate floors.yaml --allow-inconclusive', "only a scenario's floors"],
      ),
    );
}

type Result = GateResult | CountGateResult;

function rendering(format: 'Text' | 'Markdown' | 'Junit'): (result: Result) => Promise<string> {
  return async (result) =>
    result.mode === 'counts'
      ? (await import('../report/gate-counts.js'))[`countGate${format}`](result)
      : (await import('../report/gate.js'))[`gate${format}`](result);
}

export function job(flags: Flags, scenarios: string[]): Job<Result> {
  const { base, head, baseRef, setup, baseline, current, reference, counts } = flags;
  const sides = { base, head, baseRef, setup, baseline, current, reference, counts };
  const markdown = rendering('Markdown');
  let signal: AbortSignal;
  return {
    inputs: [...(baseline ?? []), ...(current ?? [])],
    outputs: {
      '--out': [flags.out],
      '--junit': [flags.junit, rendering('Junit')],
      '--summary': [flags.summary, markdown],
    },
    async work({ watch }) {
      const options = {
        ...(await watch()),
        ...(await import('../api/schemas.js')).parseFlags('gate', flags),
      };
      signal = options.signal;
      const gate = counts
        ? (await import('../gate/counts/gate.js')).gateCounts
        : (await import('../gate/gate.js')).gate;
      return gate({
        ...workloadOptions(flags),
        ...options,
        ...sides,
        scenarios,
      });
    },
    text: rendering('Text'),
    warnings: ({ warnings }) => warnings,
    stepSummary: markdown,
    exitCode({ verdict, problems, comparisons }) {
      if (signal.aborted) return undefined;
      if (verdict === 'regression') return EXIT.finding;
      const excusable =
        problems.every(({ kind }) => kind === 'broken-base') &&
        comparisons.every((each) => !('low' in each) || each.low > 0);
      return verdict === 'pass' || (flags.allowInconclusive && excusable) ? EXIT.ok : EXIT.inconclusive;
    },
  };
}
