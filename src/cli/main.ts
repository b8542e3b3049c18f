#!/usr/bin/env node
// Each command's file declares its flags, and imports its work only when it runs: --help stays quick.
import { createRequire } from 'node:module';
import { Command, CommanderError } from 'commander';
import { EXIT, InputError } from '../base/errors.js';
import { printableLines } from '../base/escape.js';
import { addCheckCommand } from './check.js';
import { addGateCommand } from './gate.js';
import { addInitCommand } from './init.js';
import { addListCommand } from './list.js';
import { examples, printError, printJson } from './output.js';
import { addReportCommand } from './report.js';
import { addRunCommand } from './run.js';
import { addStressCommand } from './stress.js';
import { addVerifyCommand } from './verify.js';

const COMMANDS = [
  addRunCommand,
  addCheckCommand,
  addStressCommand,
  addVerifyCommand,
  addGateCommand,
  addReportCommand,
  addListCommand,
  addInitCommand,
];

const program = new Command('threadmill')
  .description('How fast is a data structure shared between worker threads, and is it correct?')
  .version((createRequire(import.meta.url)('../../package.json') as { version: string }).version)
  .exitOverride()
  .configureOutput({ outputError: (message, write) => write(printableLines(message)) })
  .addHelpText(
    'after',
    examples(
      ['threadmill', 'a tour of the built-in structures, in under a minute'],
      ['threadmill init', 'write an adapter for a structure of your own'],
      ['threadmill check --subject ./adapter.mjs', 'look for races in it'],
    ),
  );
for (const add of COMMANDS) add(program);

// A reader that has gone, as with `| head`, must not cost the exit code or the saved files.
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code !== 'EPIPE') throw error;
});

/** With no command, flags belong to `run`. */
function withCommand(words: string[]): string[] {
  const own = ['-h', '--help', '-V', '--version'];
  if (words[0] === '--json' && program.commands.some((command) => command.name() === words[1])) {
    return [words[1], '--json', ...words.slice(2)];
  }
  return words.length === 0 || (words[0].startsWith('-') && !own.includes(words[0]))
    ? ['run', ...words]
    : words;
}

const words = withCommand(process.argv.slice(2));
try {
  await program.parseAsync(words, { from: 'user' });
} catch (thrown) {
  if (!(thrown instanceof InputError || thrown instanceof CommanderError)) throw thrown;
  if (thrown instanceof InputError) printError(thrown.message);
  if (thrown instanceof InputError || thrown.exitCode !== 0) {
    if (words.includes('--json')) printJson({ format: 1, error: thrown.message.replace(/^error: /, '') });
    process.exitCode = EXIT.usage;
  }
}
