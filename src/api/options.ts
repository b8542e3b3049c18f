// What the calls from code add to the options of their commands.
import { fileURLToPath } from 'node:url';
import { InputError } from '../base/errors.js';
import { parseDuration } from '../base/quantity.js';
import { didYouMean } from '../base/suggest.js';

/** A built-in name, or a file by its path or URL. A relative path starts at the working directory. */
export type Source = string | URL;

export interface SubjectOptions {
  subject?: Source | undefined;
  subjects?: readonly Source[] | undefined;
}

export interface AssertOption {
  /** With `false`, the call resolves to its result whatever the verdict. */
  assert?: boolean | undefined;
}

/** Gathers an option's single and plural forms into names and paths. */
export function sourcesOf(option: string, ...given: (Source | readonly Source[] | undefined)[]): string[] {
  return given
    .flat()
    .filter((source) => source !== undefined)
    .map((source) => {
      if (typeof source === 'string') return source;
      if (source instanceof URL && source.protocol === 'file:') return fileURLToPath(source);
      throw new InputError(
        `${option} must be a built-in name, a path or a file URL. Each worker thread loads it anew, so an object or a function cannot stand for it.`,
      );
    });
}

/** A misspelt option must not turn a test into one that checks something else. */
export function refuseUnknown(call: string, options: object, known: Record<string, true>): void {
  if (typeof options !== 'object' || options === null || Array.isArray(options)) {
    throw new InputError(`${call}() takes one object of options`);
  }
  const unknown = Object.keys(options).find((name) => !Object.hasOwn(known, name));
  if (unknown === undefined) return;
  throw new InputError(`${call}() has no option "${unknown}".${didYouMean(unknown, Object.keys(known))}`);
}

/** A duration as a number of milliseconds, or as text such as `'2s'`. */
export function millisecondsOf(option: string, given: number | string | undefined): number | undefined {
  if (typeof given !== 'string') return given;
  const milliseconds = parseDuration(given);
  if (milliseconds !== undefined) return milliseconds;
  throw new InputError(`${option} must be a number of milliseconds, or text with a unit such as "2s"`);
}
