import { fstatSync, statSync } from 'node:fs';
import { resolve } from 'node:path';
import { InputError } from '../base/errors.js';
import { writableTarget } from '../base/write-file.js';

const MODULE = /\.[cm]?[jt]sx?$/;

/** The same for every name of one file, hard links included. Undefined if there is no such file. */
function identityOf(file: string | number): string | undefined {
  try {
    const { dev, ino } =
      typeof file === 'number' ? fstatSync(file, { bigint: true }) : statSync(file, { bigint: true });
    return `${dev}:${ino}`;
  } catch {
    return undefined;
  }
}

/** Refuses an output that cannot be written, or would overwrite an input or another output, whichever is named first. */
export class OutputGuard {
  private readonly inputs = new Set<string>();
  private readonly outputs = new Map<string, { flag: string; file: string }>();

  addInput(file: string | number): void {
    const identity = identityOf(file) ?? resolve(String(file));
    this.inputs.add(identity);
    const output = this.outputs.get(identity);
    if (output) throw overwrites(output.flag, output.file, 'an input');
  }

  /** `inPlace` is for a file that is read in order to be rewritten. */
  addOutput(flag: string, file: string, inPlace = false): void {
    if (file === '') throw new InputError(`${flag}: give the name of a file`);
    const target = writableTarget(file);
    if (target === undefined) return;
    const existing = identityOf(target);
    if (!inPlace && this.inputs.has(existing ?? target)) throw overwrites(flag, file, 'an input');
    // What an adapter or a model imports is known only to the thread that loads it.
    if (existing && MODULE.test(target)) throw overwrites(flag, file, 'a module that may be an input');
    const other = this.outputs.get(existing ?? target);
    if (other) throw overwrites(flag, file, `the output of ${other.flag}`);
    this.outputs.set(existing ?? target, { flag, file });
  }
}

function overwrites(flag: string, file: string, what: string): InputError {
  return new InputError(`${flag} would overwrite ${what}, so it will not write there. Name another file.`, {
    file,
  });
}
