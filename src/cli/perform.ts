// Carries out any command, and writes all its outputs: refuse bad ones, work, print, then try every file.
import { appendFileSync, fstatSync, writeFileSync } from 'node:fs';
import { EXIT, EXIT_BY_SIGNAL, fileError } from '../base/errors.js';
import { withoutCommands } from '../base/escape.js';
import { noteInput, onInput } from '../base/inputs.js';
import { writeFileSafely } from '../base/write-file.js';
import { OutputGuard } from './output-guard.js';
import type { ProgressDisplay } from './run-progress.js';
import { onStdoutError, printError, printNote, printWarning, reportLostOutput } from './streams.js';

type Render<Result> = (result: Result) => string | undefined | Promise<string | undefined>;

/** What a command declares. Its result is the document of `--json`. */
export interface Job<Result extends object> {
  /** Files to guard from the start. Those that a driver reads while it plans need no mention. */
  inputs?: readonly (string | number)[];
  /** Each flag that names a file, with that file and its content: by default, the result as JSON. No content, no file. */
  outputs?: Record<`--${string}`, [file: string | undefined, render?: Render<Result>]>;
  work(tools: Tools<Result>): Promise<Result>;
  /** What is printed without `--json`. */
  text: Render<Result>;
  warnings?(result: Result): (string | false | undefined)[];
  errors?(result: Result): string[];
  /** Markdown to add to GITHUB_STEP_SUMMARY. */
  stepSummary?: Render<Result>;
  /** Without one, the code of the signal that stopped the work, or else 0. */
  exitCode?(result: Result): number | undefined;
  /** Whether the result is worth replacing the outputs' earlier content. By default it is. */
  worthSaving?(result: Result): boolean;
}

export interface Tools<Result> {
  /** From now on these signals abort the returned one, with the exit code that shells expect as its reason. */
  listen(...signals: (keyof typeof EXIT_BY_SIGNAL)[]): AbortSignal;
  /** The options that let a driver be stopped and show its progress. */
  watch(): Promise<{ signal: AbortSignal; onProgress: ProgressDisplay['update'] }>;
  /** Prints a part of the text as soon as it is known. */
  print(text: string): void;
  /** Has this result saved if the work then throws. */
  keep(partial: Result): void;
  /** Writes files whose names come out of the work, unless one is refused. Returns those that were written. */
  save(files: { flag: string; file: string; content: string | Uint8Array; inPlace?: boolean }[]): string[];
}

const writeStdout = process.stdout.write.bind(process.stdout);

function print(output = ''): void {
  const text = withoutCommands(output);
  try {
    // The stream takes a short write to a file, as on a disk that fills up, for a whole one.
    if (fstatSync(1).isFile()) writeFileSync(1, text);
    else if (text) writeStdout(text);
  } catch (thrown) {
    onStdoutError(thrown);
  }
}

const asJson = (document: object): string => `${JSON.stringify(document, null, 2)}\n`;

/** The document of a command that has no result. */
export function printFailure(error: string): void {
  print(asJson({ format: 1, error }));
}

function tryWrite(file: string, content: string | Uint8Array): boolean {
  try {
    writeFileSafely(file, content);
    return true;
  } catch (thrown) {
    reportLostOutput(thrown as Error);
    return false;
  }
}

async function saveOutputs<Result extends object>(job: Job<Result>, result: Result): Promise<void> {
  if (job.worthSaving?.(result) === false) return;
  for (const [flag, [file, render = asJson]] of Object.entries(job.outputs ?? {})) {
    if (file === undefined) continue;
    const content = await render(result);
    if (content !== undefined && tryWrite(file, content) && flag === '--html') printNote(`wrote ${file}`);
  }
  const { GITHUB_STEP_SUMMARY: summary } = process.env;
  const markdown = summary && (await job.stepSummary?.(result));
  try {
    if (markdown) appendFileSync(summary, `\n${markdown}`);
  } catch (thrown) {
    // Nobody asked for this one, so it must not change the exit code.
    printWarning(fileError('write', 'GITHUB_STEP_SUMMARY', thrown).message);
  }
}

export async function perform<Result extends object>(job: Job<Result>, json: boolean): Promise<void> {
  const guard = new OutputGuard();
  onInput((file) => guard.addInput(file));
  job.inputs?.forEach(noteInput);
  for (const [flag, [file]] of Object.entries(job.outputs ?? {}))
    if (file !== undefined) guard.addOutput(flag, file);
  // What a user's module prints must not mix with the result.
  process.stdout.write = process.stderr.write.bind(process.stderr);

  const interrupt = new AbortController();
  const { signal } = interrupt;
  let progress: ProgressDisplay | undefined;
  let partial: Result | undefined;
  const tools: Tools<Result> = {
    listen(...signals) {
      for (const name of signals) process.on(name, () => interrupt.abort(EXIT_BY_SIGNAL[name]));
      return signal;
    },
    async watch() {
      tools.listen('SIGINT', 'SIGTERM');
      progress = (await import('./run-progress.js')).showProgress();
      return { signal, onProgress: progress.update };
    },
    print,
    keep(result) {
      partial = result;
    },
    save(files) {
      for (const { flag, file, inPlace } of files) guard.addOutput(flag, file, inPlace);
      return files.filter(({ file, content }) => tryWrite(file, content)).map(({ file }) => file);
    },
  };

  let result: Result;
  try {
    result = await job.work(tools).finally(() => progress?.stop());
  } catch (thrown) {
    if (partial) await saveOutputs(job, partial);
    if (!signal.aborted) throw thrown;
    if (json) printFailure('interrupted before anything was measured');
    process.exitCode = signal.reason;
    return;
  }

  print(json ? asJson(result) : await job.text(result));
  for (const warning of job.warnings?.(result) ?? []) if (warning) printWarning(warning);
  for (const error of job.errors?.(result) ?? []) printError(error);
  process.exitCode = job.exitCode?.(result) ?? signal.reason ?? EXIT.ok;
  await saveOutputs(job, result);
}
