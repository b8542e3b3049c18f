import type { Command } from 'commander';
import { isFinding } from '../api/exit-codes.js';
import { EXIT, type ExitCode } from '../base/errors.js';
import { FORMATS, PARTS } from '../report/parts.js';
import type { ReportOptions } from '../report/report.js';
import type { Results } from '../results/results.js';
import { examples, repeatFlag } from './flags.js';
import type { Job } from './perform.js';
import { printNote } from './streams.js';

type Flags = Omit<ReportOptions, 'files' | 'screen'> & { strict?: boolean };

function listFlag(written: string, earlier: string[] = []): string[] {
  return [...earlier, ...written.split(',').map((item) => item.trim())];
}

export function define(command: Command): void {
  command
    .argument('<file...>', 'results of run, profile, check or stress; - is standard input')
    .option('--format <format>', `${FORMATS.join(', ')} (default: from the ending of --out, or else table)`)
    .option('--out <file>', 'write the report here; for hgrm, FOLDER/ gets a file for each histogram')
    .option('--svg <folder>', 'save the charts here, and link to them from Markdown')
    .option('--readme <file>', 'rewrite the marked blocks of this Markdown file (repeats)', repeatFlag)
    .option('--block <names>', 'rewrite only the blocks with these names', listFlag)
    .option('--check', 'write nothing, and exit with 1 if a file is stale')
    .option('--scenario <names>', 'only these scenarios', listFlag)
    .option('--workload <names>', 'only these workloads', listFlag)
    .option(
      '--subject <name>',
      'only this subject (repeats); the first is compared with the others',
      repeatFlag,
    )
    .option('--threads <counts>', 'only these thread counts', listFlag)
    .option('--style <style>', 'only this allocator table: fixed or extendable', listFlag)
    .option('--part <names>', `only these parts: ${PARTS.join(', ')}`, listFlag)
    .option('--strict', 'exit with 1 if a subject or a check failed, and with 3 if a shard is missing')
    .option('--json', 'print the merged results as JSON')
    .addHelpText(
      'after',
      examples(
        ['threadmill report result.json --out report.html', 'one offline page, with charts'],
        ['threadmill report shards/*.json --format md --strict', 'merge the shards of a CI matrix'],
        ['threadmill report result.json --readme README.md --check', "fail if the README's tables are stale"],
      ),
    );
}

function strictExit({
  results,
  profiles = [],
  findings,
  checks = [],
  missingShards,
  interrupted,
}: Results): ExitCode {
  if (findings.length > 0 || checks.some(isFinding)) return EXIT.finding;
  const undecided =
    results.length + profiles.length + checks.length === 0 ||
    checks.some(({ verdict }) => verdict === 'unknown');
  return undecided || missingShards || interrupted ? EXIT.inconclusive : EXIT.ok;
}

export function job(flags: Flags, files: string[]): Job<Results & { stale?: string[]; written?: string[] }> {
  let text: string | undefined;
  let warnings: string[];
  return {
    async work({ save }) {
      (await import('../api/schemas.js')).parseFlags('report', flags);
      const { report } = await import('../report/report.js');
      const { screenOf } = await import('../report/screen.js');
      const { gapsOf } = await import('../report/sections/outcomes.js');
      const { results, stale, ...outcome } = report({ ...flags, files, screen: screenOf() });
      text = outcome.text;
      warnings = [...gapsOf(results), ...outcome.warnings];
      if (stale.length === 0 && text === undefined) printNote('up to date');
      if (flags.check) return { ...results, stale: stale.map(([file]) => file) };
      const written = save(
        stale.map(([file, content]) => {
          const inPlace = file !== flags.out && flags.readme?.includes(file) === true;
          return { file, content, inPlace, flag: file === flags.out ? '--out' : 'the report' };
        }),
      );
      for (const file of written) printNote(`wrote ${file}`);
      return { ...results, written };
    },
    text: () => text,
    warnings: () => warnings,
    errors: ({ stale = [] }) =>
      stale.map((file) => `${file} is stale. Run the same command without --check.`),
    exitCode: (result) => (result.stale?.length ? EXIT.finding : flags.strict ? strictExit(result) : EXIT.ok),
  };
}
