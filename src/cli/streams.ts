// Results go to stdout, and all else to stderr. Neither stream can end the command by failing.
import { EXIT, fileError } from '../base/errors.js';
import { printableLines, withoutCommands } from '../base/escape.js';

/** The reader has gone, as with `| head`. That changes neither the files nor the exit code. */
const CLOSED = ['EPIPE', 'ECONNRESET'];

export function printNote(message: string): void {
  process.stderr.write(`${withoutCommands(printableLines(message))}\n`);
}

export const printWarning = (message: string): void => printNote(`warning: ${message}`);
export const printError = (message: string): void => printNote(`error: ${message}`);

const failures = new Set<string>();

/** Says once that an output is lost. The command goes on, and exits with 2 whatever its verdict. */
export function reportLostOutput({ message }: Error): void {
  if (!failures.has(message)) printError(message);
  failures.add(message);
}

export function onStdoutError(error: unknown): void {
  if (!CLOSED.includes((error as NodeJS.ErrnoException).code ?? ''))
    reportLostOutput(fileError('write', '<stdout>', error));
}

export function guardStreams(): void {
  process.stdout.on('error', onStdoutError);
  // There is nowhere left to say so, and no result is lost.
  process.stderr.on('error', () => {});
  process.on('exit', () => {
    if (failures.size > 0) process.exitCode = EXIT.usage;
  });
}
