import type { Command } from 'commander';
import type { catalogue } from '../bench/catalogue.js';
import { examples } from './flags.js';
import type { Job } from './perform.js';

export function define(command: Command): void {
  command
    .option('--json', 'print them as JSON')
    .addHelpText(
      'after',
      examples(
        ['threadmill list', 'what there is to run'],
        ['threadmill list --json', 'the same, for a script'],
      ),
    );
}

export function job(): Job<Awaited<ReturnType<typeof catalogue>>> {
  return {
    work: async () => (await import('../bench/catalogue.js')).catalogue(),
    async text(found) {
      const { drawTable } = await import('../report/terminal-table.js');
      const subjects = drawTable({
        columns: [{ title: 'Subject', key: true }, { title: 'Kind' }, { title: 'What it is' }],
        rows: found.subjects.map(({ name, kind, description = '' }) => [name, kind, description]),
      });
      const scenarios = drawTable({
        columns: [{ title: 'Scenario', key: true }, { title: 'Workload' }],
        rows: found.scenarios.map(({ name, title = '' }) => [name, title]),
      });
      return `${subjects.trimEnd()}\n\n${scenarios.trimEnd()}\n`;
    },
  };
}
