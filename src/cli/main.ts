#!/usr/bin/env node
// Only the file of the command that is named is loaded. It declares the flags, and imports its work
// only when it runs, so --help stays quick.
import { createRequire } from 'node:module';
import type * as Commander from 'commander';
import { EXIT, InputError } from '../base/errors.js';
import { printableLines, withoutCommands } from '../base/escape.js';
import { VERSION } from '../base/version.js';
import { examples } from './flags.js';
import type { Job } from './perform.js';
import { guardStreams, printError } from './streams.js';

// Importing CommonJS from a module would first load a parser to find its exports.
const require = createRequire(import.meta.url);
const { Command, CommanderError } = require('commander') as typeof Commander;

interface CommandFile {
  define(command: Commander.Command): void;
  job(flags: object, ...operands: unknown[]): Job<object>;
}

/** Each is defined by the file of its name. */
const COMMANDS: Record<string, string> = {
  run: 'measure throughput and latency',
  profile: 'count what each operation does, and find the cache lines that threads contend for',
  check: 'look for races, deadlocks and crashes',
  stress: 'soak a structure, and stall or kill its threads',
  verify: 'judge recorded histories, and explain those that are not linearizable',
  gate: 'fail a build when a subject has become slower, and only then',
  report: 'merge result files, and write them as tables, charts or the blocks of a README',
  list: 'show the built-in subjects and scenarios',
  init: 'write an adapter, a scenario and a CI workflow to start from',
};

const program = new Command('threadmill')
  .description('How fast is a data structure shared between worker threads, and is it correct?')
  .version(VERSION)
  .exitOverride()
  .configureOutput({ outputError: (message, write) => write(withoutCommands(printableLines(message))) })
  .addHelpText(
    'after',
    examples(
      ['threadmill', 'a tour of the built-in structures, in under a minute'],
      ['threadmill init', 'write an adapter for a structure of your own'],
      ['threadmill check --subject ./adapter.mjs', 'look for races in it'],
    ),
  );

/** With no command, flags belong to `run`. */
function withCommand(words: string[]): string[] {
  const own = ['-h', '--help', '-V', '--version'];
  if (words[0] === '--json' && Object.hasOwn(COMMANDS, words[1])) {
    return [words[1], '--json', ...words.slice(2)];
  }
  return words.length === 0 || (words[0].startsWith('-') && !own.includes(words[0]))
    ? ['run', ...words]
    : words;
}

/** Reports bad usage or input. Anything else is a bug, and keeps its stack trace. */
async function refuse(thrown: unknown): Promise<void> {
  if (!(thrown instanceof InputError || thrown instanceof CommanderError)) throw thrown;
  if (thrown instanceof InputError) printError(thrown.message);
  if (words.includes('--json'))
    (await import('./perform.js')).printFailure(thrown.message.replace(/^error: /, ''));
  process.exitCode = EXIT.usage;
}

guardStreams();
const words = withCommand(process.argv.slice(2));
for (const [name, description] of Object.entries(COMMANDS)) {
  const command = program.command(name).description(description);
  if (name !== words[words[0] === 'help' ? 1 : 0]) continue;
  const { define, job }: CommandFile = await import(`./${name}.js`);
  define(command);
  command.action(async () => {
    const flags = command.opts();
    await (await import('./perform.js')).perform(job(flags, ...command.processedArgs), flags.json === true);
  });
}

try {
  await program.parseAsync(words, { from: 'user' });
} catch (thrown) {
  if (!(thrown instanceof CommanderError && thrown.exitCode === 0)) await refuse(thrown);
}
