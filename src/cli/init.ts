import type { Command } from 'commander';
import { printableLines } from '../base/escape.js';
import { examples, printJson } from './output.js';

export function define(command: Command): void {
  command
    .argument('[dir]', 'where to write them', '.')
    .option('--json', 'list the files as JSON')
    .addHelpText(
      'after',
      examples(
        ['threadmill init', "in a project's root; no file is overwritten"],
        ['threadmill init playground', 'in a new folder'],
      ),
    )
    .action(async (folder: string, { json }: { json?: boolean }) => {
      const result = (await import('../init/init.js')).init(folder);
      if (json) return printJson(result);
      const lines = [
        ...result.files.map(({ file, outcome }) =>
          outcome === 'written' ? `wrote ${file}` : `kept  ${file} (it was there already)`,
        ),
        '\nNext, look for races in it, then measure it:',
        ...result.next.map((command) => `  ${command}`),
      ];
      process.stdout.write(`${printableLines(lines.join('\n'))}\n`);
    });
}
