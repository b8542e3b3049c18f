// What the commands share in declaring their flags. The values are checked in api/schemas.ts.

/** Collects the values of a flag that repeats. */
export function repeatFlag(written: string, earlier: string[] = []): string[] {
  return [...earlier, written];
}

/** The block that ends a command's `--help`: each example is a command and what it does. */
export function examples(...rows: [command: string, purpose: string][]): string {
  return `\nExamples:\n${rows.map(([command, purpose]) => `  # ${purpose}\n  ${command}`).join('\n\n')}`;
}
