// Ties values to the place where they were written, so that a fault can name it.
import type { z } from 'zod';
import { InputError } from '../base/errors.js';

export type Path = readonly PropertyKey[];

/** Parsed text, flags or options. */
export interface Source {
  value: unknown;
  /** The error for a fault at `path`. */
  blame(path: Path, cause: string): InputError;
}

/** Names the field before the cause, unless the cause does so itself. */
export function withField(path: Path, cause: string): string {
  const name = path.findLast((part) => typeof part === 'string');
  return name === undefined || /^(unknown field|the mix adds)/.test(cause) ? cause : `${name}: ${cause}`;
}

/** A file whose `lineOf` finds the line of a path, or of the nearest part of it that is there. */
export function fileSource(file: string, value: unknown, lineOf: (path: Path) => number | undefined): Source {
  return {
    value,
    blame: (path, cause) => new InputError(withField(path, cause), { file, line: lineOf(path) }),
  };
}

export function validate<Value>(schema: z.ZodType<Value>, source: Source): Value {
  const result = schema.safeParse(source.value);
  if (result.success) return result.data;
  // A misspelt field also makes the right one missing, and the misspelling is the news.
  const { issues } = result.error;
  const issue = issues.find(({ code }) => code === 'unrecognized_keys') ?? issues[0];
  const path = issue.code === 'unrecognized_keys' ? [...issue.path, issue.keys[0]] : issue.path;
  throw source.blame(
    path,
    issue.message.replace(/^(?:nothing|null) is not (.*?)(\. .*)?$/, 'it has no value. Give $1'),
  );
}
