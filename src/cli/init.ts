import type { Command } from 'commander';
import { printableLines } from '../base/escape.js';
import type { InitResult } from '../init/init.js';
import { examples } from './flags.js';
import type { Job } from './perform.js';

export function define(command: Command): void {
  command
    .argument('[dir]', 'where to write them', '.')
    .option('--kind <kind>', 'map (the default), queue, allocator, lock, semaphore, barrier, custom or test')
    .option('--json', 'list the files as JSON')
    .addHelpText(
      'after',
      examples(
        ['threadmill init', 'in a project or a workspace package; no file is overwritten'],
        ['threadmill init playground --kind lock', 'a lock, in a new folder'],
      ),
    );
}

export function job({ kind }: { kind?: string }, folder: string): Job<InitResult> {
  return {
    work: async ({ save }) =>
      (await import('../init/init.js')).init(
        folder,
        (files) => save(files.map((file) => ({ ...file, flag: 'init' }))),
        kind,
      ),
    warnings: ({ warnings }) => warnings,
    text({ files, next }) {
      const lines = files.map(
        ({ file, outcome }) =>
          ({ written: `wrote ${file}\n`, kept: `kept  ${file} (it was there already)\n`, failed: '' })[
            outcome
          ],
      );
      const advice = `\nNext, look for races in it${next.length > 1 ? ', then measure it' : ''}:\n  ${next.join('\n  ')}\n`;
      return printableLines(lines.join('') + (lines.includes('') ? '' : advice));
    },
  };
}
