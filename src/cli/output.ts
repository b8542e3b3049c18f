// What every command prints the same way. Results go to stdout, and all else to stderr.
import { printableLines } from '../base/escape.js';

export function printJson(document: object): void {
  process.stdout.write(`${JSON.stringify(document, null, 2)}\n`);
}

export function printWarning(message: string): void {
  process.stderr.write(`warning: ${printableLines(message)}\n`);
}

export function printError(message: string): void {
  process.stderr.write(`error: ${printableLines(message)}\n`);
}

/** The block that ends a command's `--help`: each example is a command and what it does. */
export function examples(...rows: [command: string, purpose: string][]): string {
  return `\nExamples:\n${rows.map(([command, purpose]) => `  # ${purpose}\n  ${command}`).join('\n\n')}`;
}
