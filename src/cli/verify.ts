import { statSync } from 'node:fs';
import { isatty } from 'node:tty';
import type { Command } from 'commander';
import { EXIT, type ExitCode, InputError } from '../base/errors.js';
import { printable } from '../base/escape.js';
import type { FileVerdict } from '../history/verify.js';
import type { DrawnHistory } from '../report/history/html.js';
import { bytesFlag, durationFlag } from './flags.js';
import { examples, printError, printJson, printWarning } from './output.js';

interface VerifyFlags {
  model?: string;
  initial?: string;
  time?: number;
  memory?: number;
  html?: string;
  json?: boolean;
}

const MODELS =
  'register, cas-register, multi-register, kv, map, ordered-map, set, queue, stack, counter, mutex';

export function define(command: Command): void {
  command
    .argument('[file...]', 'a Jepsen log, EDN, JSON or JSON Lines; - or nothing reads standard input')
    .option('--model <name>', `${MODELS}, or the path of your own (default: inferred)`)
    .option('--initial <json>', "the model's state at the start")
    .option('--time <duration>', 'the budget for each file (default: 60s)', durationFlag)
    .option(
      '--memory <size>',
      "the limit of the search's memory (default: 1GiB)",
      bytesFlag(2 ** 20, 2 ** 36),
    )
    .option('--html <file>', 'write a page that draws the histories')
    .option('--json', 'print one JSON document')
    .addHelpText(
      'after',
      examples(
        ['threadmill verify history.edn', 'infer the model, and check a history'],
        ['threadmill verify --model cas-register logs/*.log --html why.html', 'check many, and draw them'],
        [
          `threadmill verify --model multi-register --initial '{"x":0,"y":0}' txn.edn`,
          'start from a given state',
        ],
        ['./record | threadmill verify --model ./account.ts', 'check standard input against your own model'],
      ),
    )
    .action(runVerify);
}

async function runVerify(files: string[], flags: VerifyFlags): Promise<void> {
  if (files.length === 0 && isatty(0)) {
    throw new InputError('give a history file, or pipe one in. See `threadmill verify --help`.');
  }
  const [{ verify }, { parseInitial }, text, { screenOf }, { assertWritable, writeFileSafely }, page] =
    await Promise.all([
      import('../history/verify.js'),
      import('../history/initial.js'),
      import('../report/history/text.js'),
      import('../report/screen.js'),
      import('../base/write-file.js'),
      flags.html === undefined ? undefined : import('../report/history/html.js'),
    ]);
  const { html, json } = flags;
  if (html !== undefined) {
    refuseOverwrite(html, [...files, flags.model ?? '']);
    assertWritable(html);
  }

  const print = process.stdout.write.bind(process.stdout);
  // What a user's model prints must not mix with the verdicts.
  process.stdout.write = process.stderr.write.bind(process.stderr);
  const histories: DrawnHistory[] = [];
  let result: Awaited<ReturnType<typeof verify>>;
  try {
    result = await verify({
      ...flags,
      files: files.length > 0 ? files : ['-'],
      initial: flags.initial === undefined ? undefined : parseInitial(flags.initial),
      onVerdict(verdict, outcome) {
        for (const warning of verdict.warnings) printWarning(warning);
        if (verdict.error) printError(verdict.error);
        else if (!json) print(text.verdictText(verdict, outcome, screenOf()));
        const note = verdict.error ?? text.factsOf(verdict);
        if (page)
          histories.push(page.drawHistory({ title: verdict.file, note, outcome, verdict: verdict.verdict }));
      },
    });
  } finally {
    process.stdout.write = print;
  }

  if (page && html !== undefined && result.files.some(({ verdict }) => verdict !== 'error')) {
    writeFileSafely(html, page.historyPage(histories));
    process.stderr.write(`wrote ${printable(html)}\n`);
  }
  if (json) printJson(result);
  else if (result.files.length > 1) print(text.summaryText(result.files));
  process.exitCode = exitCodeOf(result.files);
}

function refuseOverwrite(html: string, inputs: string[]): void {
  const identity = (path: string): string | undefined => {
    try {
      const { dev, ino } = statSync(path, { bigint: true });
      return `${dev}:${ino}`;
    } catch {
      return undefined;
    }
  };
  const target = identity(html);
  if (target && inputs.some((input) => identity(input) === target)) {
    throw new InputError('--html would overwrite this input. Name another file.', { file: html });
  }
}

function exitCodeOf(files: readonly FileVerdict[]): ExitCode {
  const some = (wanted: FileVerdict['verdict']): boolean => files.some(({ verdict }) => verdict === wanted);
  if (some('error')) return EXIT.usage;
  if (some('not-linearizable')) return EXIT.finding;
  return some('unknown') ? EXIT.inconclusive : EXIT.ok;
}
