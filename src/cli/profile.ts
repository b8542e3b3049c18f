import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import type { Command } from 'commander';
import { describeFinding, describeSkip } from '../api/exit-codes.js';
import { EXIT, fileError, InputError } from '../base/errors.js';
import type { ProfileOptions } from '../profile/profile.js';
import type { ProfileResult } from '../results/profile.js';
import { examples, repeatFlag } from './flags.js';
import type { Job, Tools } from './perform.js';
import { printNote } from './streams.js';
import { addWorkloadFlags, type WorkloadFlags, workloadOptions } from './workload-flags.js';

type Flags = WorkloadFlags & { out?: string; json?: boolean; cpuProf?: string; countsOnly?: boolean };

export function define(command: Command): void {
  command
    .argument('[scenario...]', 'built-in names, or YAML, JSON or YCSB files (default: quick)')
    .option('--subject <name|file>', 'a built-in subject, or an adapter (repeats)', repeatFlag);
  addWorkloadFlags(command)
    .option('--line-size <bytes>', 'the size of a cache line (default: 64)')
    .option('--counts-only', 'leave out the ordinary pass, so that all the figures repeat')
    .option('--cpu-prof <folder>', 'save a profile of each thread here, which DevTools opens')
    .option('--shard <i/n>', 'do only the i-th of n parts of the work')
    .option('--out <file>', 'save the result as JSON')
    .option('--json', 'print the result as JSON')
    .addHelpText(
      'after',
      examples(
        [
          'threadmill profile read-heavy --subject ./adapter.ts --threads 2,64',
          'why it is slow, and how it will scale',
        ],
        [
          'threadmill profile exchange --subject ./adapter.ts --line-size 128',
          "false sharing on Apple's processors",
        ],
        [
          'threadmill profile --subject ./adapter.ts --counts-only --out counts.json',
          'a baseline for gate --counts',
        ],
      ),
    );
}

async function cpuProfileSaver(
  folder: string,
  { save }: Tools<ProfileResult>,
): Promise<ProfileOptions['onCpuProfiles']> {
  if (folder === '') throw new InputError('--cpu-prof: give the name of a folder');
  try {
    mkdirSync(folder, { recursive: true });
  } catch (thrown) {
    throw fileError('write', folder, thrown);
  }
  const { fileNameOf } = await import('../report/file-name.js');
  return (title, threads) => {
    const files = threads.map((samples, thread) => ({
      flag: '--cpu-prof',
      file: join(folder, `${fileNameOf(title, `thread ${thread}`)}.cpuprofile`),
      content: JSON.stringify(samples),
    }));
    const [first, ...others] = save(files);
    if (first) printNote(`wrote ${first}${others.length > 0 ? ` and ${others.length} more` : ''}`);
  };
}

export function job(flags: Flags, scenarios: string[]): Job<ProfileResult> {
  const { cpuProf, countsOnly } = flags;
  return {
    outputs: { '--out': [flags.out] },
    async work(tools) {
      const { lineSize, ...parsed } = (await import('../api/schemas.js')).parseFlags('profile', flags);
      if (countsOnly && cpuProf !== undefined)
        throw new InputError('--cpu-prof needs the ordinary pass, which --counts-only leaves out');
      const { signal, onProgress } = await tools.watch();
      const { planRun } = await import('../bench/plan.js');
      const { DEFAULT_SEED, profile } = await import('../profile/profile.js');
      const plan = await planRun({
        ...workloadOptions(flags),
        ...parsed,
        scenarios,
        signal,
        defaultSeed: DEFAULT_SEED,
      });
      return profile(plan, {
        ...{ lineSize, countsOnly, shard: parsed.shard, allOps: flags.ops !== undefined },
        ...{ signal, onProgress, onAbandon: tools.keep },
        onCpuProfiles: cpuProf === undefined ? undefined : await cpuProfileSaver(cpuProf, tools),
      });
    },
    text: async (result) => (await import('../report/terminal.js')).renderRun({ ...result, results: [] }),
    warnings: ({ warnings, skipped, interrupted }) => [
      ...warnings,
      ...(flags.json ? skipped.map(describeSkip) : []),
      interrupted && 'interrupted: the result holds what had been profiled',
    ],
    errors: ({ findings }) => findings.map(describeFinding),
    exitCode({ interrupted, findings, profiles, skipped }) {
      if (interrupted) return undefined;
      if (findings.length > 0) return EXIT.finding;
      return profiles.length === 0 && skipped.length > 0 ? EXIT.inconclusive : EXIT.ok;
    },
    worthSaving: ({ interrupted, profiles, findings }) =>
      !interrupted || profiles.length + findings.length > 0,
  };
}
