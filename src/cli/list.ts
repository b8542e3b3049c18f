import type { Command } from 'commander';
import { examples, printJson } from './output.js';

export function define(command: Command): void {
  command
    .option('--json', 'print them as JSON')
    .addHelpText(
      'after',
      examples(
        ['threadmill list', 'what there is to run'],
        ['threadmill list --json', 'the same, for a script'],
      ),
    )
    .action(async ({ json }: { json?: boolean }) => {
      const found = await (await import('../bench/catalogue.js')).catalogue();
      if (json) return printJson(found);
      const { drawTable } = await import('../report/terminal-table.js');
      const subjects = drawTable({
        columns: [{ title: 'Subject', key: true }, { title: 'Kind' }, { title: 'What it is' }],
        rows: found.subjects.map(({ name, kind, description = '' }) => [name, kind, description]),
      });
      const scenarios = drawTable({
        columns: [{ title: 'Scenario', key: true }, { title: 'Workload' }],
        rows: found.scenarios.map(({ name, title = '' }) => [name, title]),
      });
      process.stdout.write(`${subjects.trimEnd()}\n\n${scenarios.trimEnd()}\n`);
    });
}
