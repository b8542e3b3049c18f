import { isatty } from 'node:tty';
import type { Command } from 'commander';
import { EXIT, EXIT_BY_SIGNAL, InputError } from '../base/errors.js';
import type { FileVerdict, VerifyResult } from '../history/verify.js';
import type { DrawnHistory } from '../report/history/html.js';
import { examples } from './flags.js';
import type { Job } from './perform.js';
import { printError, printWarning } from './streams.js';

type Flags = Partial<Record<'model' | 'initial' | 'time' | 'memory' | 'html', string>> & { json?: boolean };

const MODELS =
  'register, cas-register, multi-register, kv, map, ordered-map, set, queue, stack, counter, mutex, list';

export function define(command: Command): void {
  command
    .argument('[file...]', 'a Jepsen log, EDN, JSON or JSON Lines; - or nothing reads standard input')
    .option('--model <name>', `${MODELS}, or the path of your own (default: inferred)`)
    .option('--initial <json>', "the model's state at the start")
    .option('--time <duration>', 'the budget for each file (default: 60s)')
    .option('--memory <size>', "the limit of the search's memory (default: 1GiB)")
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
    );
}

export function job(flags: Flags, named: string[]): Job<VerifyResult> {
  if (named.length === 0 && isatty(0)) {
    throw new InputError('give a history file, or pipe one in. See `threadmill verify --help`.');
  }
  const files = named.length > 0 ? named : ['-'];
  const texts = () => import('../report/history/text.js');
  const pages = () => import('../report/history/html.js');
  const histories: DrawnHistory[] = [];
  return {
    inputs: files.map((file) => (file === '-' ? 0 : file)),
    outputs: { '--html': [flags.html, async () => (await pages()).historyPage(histories)] },
    async work({ listen, print }) {
      // Loading zod takes longer than judging most histories.
      const limits =
        (flags.time ?? flags.memory) === undefined
          ? {}
          : (await import('../api/schemas.js')).parseFlags('verify', flags);
      const [{ verify }, { parseInitial }, { screenOf }, text, page] = await Promise.all([
        import('../history/verify.js'),
        import('../history/initial.js'),
        import('../report/screen.js'),
        texts(),
        flags.html === undefined ? undefined : pages(),
      ]);
      return verify({
        ...limits,
        files,
        model: flags.model,
        initial: flags.initial === undefined ? undefined : parseInitial(flags.initial),
        // Only SIGINT can break into a search, so a listener for SIGTERM would put off the end.
        listenForSigint: () => listen('SIGINT'),
        onVerdict(verdict, outcome) {
          for (const warning of verdict.warnings) printWarning(warning);
          if (verdict.error) printError(verdict.error);
          else if (!flags.json) print(text.verdictText(verdict, outcome, screenOf()));
          const note = verdict.error ?? text.factsOf(verdict);
          if (page)
            histories.push(
              page.drawHistory({ title: verdict.file, note, outcome, verdict: verdict.verdict }),
            );
        },
      });
    },
    text: async (result) => (result.files.length > 1 ? (await texts()).summaryText(result.files) : undefined),
    warnings: ({ interrupted }) => [
      interrupted && 'interrupted: the result holds the histories that had been judged',
    ],
    exitCode(result) {
      const some = (wanted: FileVerdict['verdict']) => result.files.some(({ verdict }) => verdict === wanted);
      if (some('error')) return EXIT.usage;
      if (some('not-linearizable')) return EXIT.finding;
      if (result.interrupted) return EXIT_BY_SIGNAL.SIGINT;
      return some('unknown') ? EXIT.inconclusive : EXIT.ok;
    },
    worthSaving: (result) => result.files.some(({ verdict }) => verdict !== 'error'),
  };
}
