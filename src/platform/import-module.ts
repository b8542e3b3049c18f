// Imports a user's module, whatever its language and the layout around it. Works in any thread.
import { existsSync, readFileSync, realpathSync, statSync } from 'node:fs';
import modules, { createRequire } from 'node:module';
import { dirname, join, relative, sep } from 'node:path';
import { pathToFileURL } from 'node:url';
import { fileError, InputError, messageOf } from '../base/errors.js';
import { adjustCompiler } from './compiler-settings.js';
import { subjectStack } from './frames.js';
import { isEsModule, needsCommonJs } from './module-format.js';
import { runtime } from './runtime.js';

/** What a module exports. For CommonJS, `default` is `module.exports`. */
export type ModuleExports = Record<string, unknown>;

type Loader = (path: string) => Promise<ModuleExports>;

const SOURCE_FILE = /\.[cm]?[jt]sx?$/;
const WRONG_LOADER =
  /^(ERR_)?MODULE_NOT_FOUND$|^ERR_(UNKNOWN_FILE|UNSUPPORTED_|REQUIRE_|IMPORT_A|PACKAGE_PATH)/;
const OTHER_KIND_OF_MODULE =
  /^(require|module|exports|__dirname|__filename) is not defined|"cjs" output format|require\(\)|is a CommonJS module|No "exports" main/;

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
  if (!SOURCE_FILE.test(path)) {
    throw new InputError('this is not a module. Its name must end in .js, .mjs, .cjs, .ts, .mts or .cts.', {
      file: name,
    });
  }
  process.setSourceMapsEnabled(true);
  const file = realpathSync(path);
  const failures: unknown[] = [];
  const loaders = await loadersFor(file);
  for (const load of loaders) {
    try {
      return withoutInterop(await load(file));
    } catch (thrown) {
      failures.push(thrown);
      // The module's own code threw, and would do so again.
      if (!mayLoadOtherwise(thrown)) break;
    }
  }
  // The last loader takes the file for the other kind of module. Unless that was the trouble, it fails for reasons of its own.
  const triedLast = failures.length > 1 && failures.length === loaders.length;
  const misled = triedLast && !OTHER_KIND_OF_MODULE.test(messageOf(failures.at(-2)));
  throw loadError(failures.at(misled ? -2 : -1), failures, file, name);
}

// Node's own loader goes first where it can: it starts at once, and runs the code as it will be shipped.
async function loadersFor(file: string): Promise<Loader[]> {
  // Bun compiles and resolves whatever tsx does, and has no module hooks.
  if (runtime === 'bun') return [importNatively];
  const source = readFileSync(file, 'utf8');
  const namedEsm =
    /\.m[jt]s$/.test(file) || (file.endsWith('.js') && inModulePackage(file) && !needsCommonJs(source));
  const writtenAsEsm =
    namedEsm || (!/\.c[jt]s$/.test(file) && isEsModule(source, (await import('es-module-lexer/js')).parse));
  const compiled = writtenAsEsm ? [importCompiled, requireCompiled] : [requireCompiled, importCompiled];
  const native = /\.[cm]js$/.test(file) || (file.endsWith('.js') && writtenAsEsm === inModulePackage(file));
  // Deno compiles TypeScript too, and reads source maps only for what it has compiled.
  return native || runtime === 'deno' ? [importNatively, ...compiled] : compiled;
}

function importNatively(file: string): Promise<ModuleExports> {
  return import(pathToFileURL(file).href);
}

function nearest(name: string, file: string): string | undefined {
  const folder = dirname(file);
  if (folder === file) return undefined;
  return existsSync(join(folder, name)) ? join(folder, name) : nearest(name, folder);
}

function inModulePackage(file: string): boolean {
  const manifest = nearest('package.json', file);
  return manifest !== undefined && /"type"\s*:\s*"module"/.test(readFileSync(manifest, 'utf8'));
}

let requireHooks: Promise<void> | undefined;
let importHooks: Promise<void> | undefined;

// tsx looks for tsconfig.json from the current folder, but the one that counts is beside the module.
async function withTsconfigOf(file: string, install: () => unknown): Promise<void> {
  const chosen = process.env.TSX_TSCONFIG_PATH;
  const tsconfig = chosen ?? nearest('tsconfig.json', file);
  if (tsconfig) process.env.TSX_TSCONFIG_PATH = tsconfig;
  try {
    await install();
  } finally {
    if (chosen === undefined) delete process.env.TSX_TSCONFIG_PATH;
  }
}

function hookRequire(file: string): Promise<void> {
  requireHooks ??= withTsconfigOf(file, async () => {
    adjustCompiler();
    (await import('tsx/cjs/api')).register();
  });
  return requireHooks;
}

async function requireCompiled(file: string): Promise<ModuleExports> {
  await hookRequire(file);
  const require = createRequire(file);
  delete require.cache[file];
  return { default: require(file) };
}

// Node 26 deprecates `register`. Before that version tsx may use it, and its hooks are asked after all others.
async function hookFormats(): Promise<void> {
  if (Number.parseInt(process.versions.node, 10) < 26)
    return modules.register('./format-hook.js', import.meta.url);
  const { registerHooks } = modules as unknown as { registerHooks(hooks: object): void };
  registerHooks({ resolve: (await import('./format-hook.js')).resolveSync });
}

async function importCompiled(file: string): Promise<ModuleExports> {
  await hookRequire(file);
  importHooks ??= withTsconfigOf(file, async () => {
    const tsx = await import('tsx/esm/api');
    // The hook that is registered first is asked last, so tsx sees its answer.
    await hookFormats();
    tsx.register({ tsconfig: process.env.TSX_TSCONFIG_PATH });
  });
  await importHooks;
  // Node remembers a failed import by its URL, so a second try at JavaScript needs another.
  return import(pathToFileURL(file).href + (file.endsWith('js') ? '?compiled' : ''));
}

function mayLoadOtherwise(thrown: unknown): boolean {
  const { name, code = '', message } = Object(thrown) as NodeJS.ErrnoException;
  const missesCommonJs = /^(require|module|exports|__dirname|__filename) is not defined/.test(message);
  return (
    name === 'SyntaxError' || WRONG_LOADER.test(code) || missesCommonJs || /^Transform failed/.test(message)
  );
}

function loadError(failure: unknown, failures: unknown[], file: string, name: string): InputError {
  // Of the loaders, only the compiler says on which line a syntax error is.
  for (const each of failures) {
    const [, path, line, cause] = /^(.+):(\d+):\d+: ERROR: (.*)/m.exec(messageOf(each)) ?? [];
    if (!cause || cause.includes('"cjs" output format')) continue;
    // The compiler reports a .mjs or .cjs file as .js.
    return new InputError(`syntax error: ${cause}`, {
      file: path === file.replace(/\.[cm]js$/, '.js') || path === file ? name : relative('.', path),
      line: Number(line),
    });
  }
  const cause = messageOf(failure)
    .replace(/\nRequire stack:[\s\S]*/, '')
    .replaceAll(process.cwd() + sep, '');
  const frames = failure instanceof Error && !mayLoadOtherwise(failure) ? subjectStack(failure.stack) : '';
  return new InputError(
    `cannot load: ${cause}${frames.replace(/^(?=.)/gm, '\n  ').replaceAll('\n\n', '\n')}`,
    { file: name },
  );
}

// A module that was compiled from ESM to CommonJS arrives wrapped in a second `default`.
function withoutInterop(exports: ModuleExports): ModuleExports {
  const inner = exports.default as ModuleExports | undefined;
  return inner?.__esModule ? inner : exports;
}
