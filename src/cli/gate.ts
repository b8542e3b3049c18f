import type { Command } from 'commander';
import { EXIT } from '../base/errors.js';
import type { GateOptions } from '../gate/options.js';
import type { GateResult } from '../results/gate.js';
import { examples, repeatFlag } from './flags.js';
import type { Job } from './perform.js';
import { addWorkloadFlags, type WorkloadFlags, workloadOptions } from './workload-flags.js';

type Flags = WorkloadFlags &
  Pick<GateOptions, 'base' | 'head' | 'baseRef' | 'setup' | 'baseline' | 'current' | 'reference'> & {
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
    .option('--threshold <percent>', 'the loss of throughput that is tolerated (default: 5%)')
    .option('--time <time>', 'live: how long to sample before giving up (default: 60s)');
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
    );
}

export function job(flags: Flags, scenarios: string[]): Job<GateResult> {
  const { base, head, baseRef, setup, baseline, current, reference } = flags;
  const sides = { base, head, baseRef, setup, baseline, current, reference };
  const reports = () => import('../report/gate.js');
  const markdown = async (result: GateResult) => (await reports()).gateMarkdown(result);
  let signal: AbortSignal;
  return {
    inputs: [...(baseline ?? []), ...(current ?? [])],
    outputs: {
      '--out': [flags.out],
      '--junit': [flags.junit, async (result) => (await reports()).gateJunit(result)],
      '--summary': [flags.summary, markdown],
    },
    async work({ watch }) {
      const options = {
        ...(await watch()),
        ...(await import('../api/schemas.js')).parseFlags('gate', flags),
      };
      signal = options.signal;
      return (await import('../gate/gate.js')).gate({
        ...workloadOptions(flags),
        ...options,
        ...sides,
        scenarios,
      });
    },
    text: async (result) => (await reports()).gateText(result),
    warnings: ({ warnings }) => warnings,
    stepSummary: markdown,
    exitCode({ verdict, problems, comparisons }) {
      if (signal.aborted) return undefined;
      if (verdict === 'regression') return EXIT.finding;
      const onlyNoise = problems.length === 0 && comparisons.every(({ low }) => low > 0);
      return verdict === 'pass' || (flags.allowInconclusive && onlyNoise) ? EXIT.ok : EXIT.inconclusive;
    },
  };
}
