import { type Command, Option } from 'commander';
import { EXIT, type ExitCode } from '../base/errors.js';
import { printable } from '../base/escape.js';
import { FORMATS, PARTS } from '../report/parts.js';
import type { ReportOptions, ReportOutcome } from '../report/report.js';
import { repeatFlag } from './flags.js';
import { examples, printError, printJson, printWarning } from './output.js';

type Flags = Omit<ReportOptions, 'files' | 'screen'> & { strict?: boolean; json?: boolean };

function listFlag(written: string, earlier: string[] = []): string[] {
  return [...earlier, ...written.split(',').map((item) => item.trim())];
}

function strictExit({ results }: ReportOutcome): ExitCode {
  const verdicts = results.checks?.map(({ verdict }) => verdict) ?? [];
  if (results.findings.length > 0 || verdicts.some((verdict) => verdict !== 'pass' && verdict !== 'unknown'))
    return EXIT.finding;
  const empty = results.results.length + verdicts.length === 0;
  return empty || results.missingShards || results.interrupted || verdicts.includes('unknown')
    ? EXIT.inconclusive
    : EXIT.ok;
}

async function runReport(files: string[], flags: Flags): Promise<void> {
  const { report } = await import('../report/report.js');
  const { screenOf } = await import('../report/screen.js');
  const { gapsOf } = await import('../report/sections/outcomes.js');
  const outcome = report({ ...flags, files, screen: screenOf() });
  const { results, text, stale } = outcome;

  for (const warning of [...gapsOf(results), ...outcome.warnings]) printWarning(warning);
  if (flags.json) printJson({ ...results, ...(flags.check ? { stale } : { written: stale }) });
  else if (text !== undefined) process.stdout.write(text);
  for (const file of stale) {
    if (flags.check) printError(`${file} is stale. Run the same command without --check.`);
    else process.stderr.write(`wrote ${printable(file)}\n`);
  }
  if (stale.length === 0 && text === undefined) process.stderr.write('up to date\n');

  if (flags.check && stale.length > 0) process.exitCode = EXIT.finding;
  else if (flags.strict) process.exitCode = strictExit(outcome);
}

export function define(command: Command): void {
  command
    .argument('<file...>', 'results of run, check or stress; - is standard input')
    .addOption(
      new Option('--format <format>', 'default: from the ending of --out, or else table').choices(FORMATS),
    )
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
    )
    .action(runReport);
}
