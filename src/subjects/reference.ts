// Finds a subject's module without running it.
import { existsSync, readdirSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { InputError } from '../base/errors.js';
import { noteInput } from '../base/inputs.js';
import { didYouMean } from '../base/suggest.js';
import { assertFile } from '../platform/import-module.js';

/** Names a subject's module. It is a plain value, so it can be sent to a worker and loaded there. */
export interface SubjectRef {
  /** The name or path as the user wrote it: the only form for messages and stored files. */
  written: string;
  /** The absolute path of the module. */
  path: string;
  builtin: boolean;
}

const BUILTIN_FOLDER = fileURLToPath(new URL('./builtin', import.meta.url));

/** The names of the built-in subjects, in alphabetical order. */
export function builtinSubjectNames(): string[] {
  return readdirSync(BUILTIN_FOLDER)
    .filter((file) => file.endsWith('.js'))
    .map((file) => file.slice(0, -'.js'.length))
    .sort();
}

/** These names were custom subjects in the first release. Its replay tokens need those adapters. */
const ONCE_CUSTOM = ['mutex', 'rw-lock', 'channel'];

/** The subject that a name stood for, in a replay token that says it was of this `kind`. */
export function subjectOfToken(written: string, kind: string): string {
  return kind === 'custom' && ONCE_CUSTOM.includes(written) ? `${written}-extras` : written;
}

/** Resolves a built-in name, or the path of an adapter relative to `folder`. */
export function resolveSubject(written: string, folder = '.'): SubjectRef {
  const names = builtinSubjectNames();
  if (names.includes(written)) return { written, path: join(BUILTIN_FOLDER, `${written}.js`), builtin: true };

  const path = written.startsWith('file://') ? fileURLToPath(written) : resolve(folder, written);
  if (!/[./\\]/.test(written) && !(written && existsSync(path))) {
    const hint = didYouMean(written, names);
    throw new InputError(`unknown subject "${written}".${hint} See \`threadmill list\`.`);
  }
  const found = findModule(path) ?? path;
  assertFile(found, written);
  noteInput(found);
  return { written, path: found, builtin: false };
}

// `./adapter` may stand for `./adapter.ts` or `./adapter/index.js`, as in an import.
function findModule(path: string): string | undefined {
  const endings = ['.mjs', '.js', '.cjs', '.ts', '.mts', '.cts'];
  if (endings.some((ending) => path.endsWith(ending))) return undefined;
  return [path, join(path, 'index')]
    .flatMap((stem) => endings.map((ending) => stem + ending))
    .find((candidate) => existsSync(candidate));
}
