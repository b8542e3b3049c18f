// Imports a user's module, whatever its language and the layout around it. Works in any thread.
import { statSync } from 'node:fs';
import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { fileError, InputError, messageOf } from '../base/errors.js';

/** What a module exports. For CommonJS, `default` is `module.exports`. */
export type ModuleExports = Record<string, unknown>;

const TYPESCRIPT = /\.[cm]?tsx?$/i;

/** Refuses a path that is not a file. `name` is the path as the user wrote it. */
export function assertFile(path: string, name: string): void {
  try {
    if (statSync(path).isDirectory()) throw Object.assign(new Error(), { code: 'EISDIR' });
  } catch (thrown) {
    throw fileError('read', name, thrown);
  }
}

/**
 * Imports a JavaScript or TypeScript file, ESM or CommonJS, with source maps on. Any failure is an
 * `InputError` that calls the file `name`.
 */
export async function importModule(path: string, name = path): Promise<ModuleExports> {
  assertFile(path, name);
  process.setSourceMapsEnabled(true);
  const url = pathToFileURL(resolve(path)).href;
  try {
    return withoutInterop(await (TYPESCRIPT.test(path) ? importCompiled(url) : import(url)));
  } catch (thrown) {
    throw new InputError(`cannot load: ${messageOf(thrown)}`, { file: name });
  }
}

let compilerReady: Promise<void> | undefined;

async function importCompiled(url: string): Promise<ModuleExports> {
  compilerReady ??= (async () => {
    (await import('tsx/cjs/api')).register();
    (await import('tsx/esm/api')).register();
  })();
  await compilerReady;
  return import(url);
}

// A module that was compiled from ESM to CommonJS arrives wrapped in a second `default`.
function withoutInterop(exports: ModuleExports): ModuleExports {
  const inner = exports.default as ModuleExports | undefined;
  return inner?.__esModule ? inner : exports;
}
