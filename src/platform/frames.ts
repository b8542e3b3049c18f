// Finds the subject's own code in a stack trace.
import { createRequire } from 'node:module';
import { isAbsolute, relative } from 'node:path';
import { fileURLToPath } from 'node:url';
import type StackUtils from 'stack-utils';

// Importing CommonJS from a module would first load a parser to find its exports.
const Parser = createRequire(import.meta.url)('stack-utils') as typeof StackUtils;
// No path starts with this folder, so each stays absolute.
const parser = new Parser({ cwd: '\0' });

const PACKAGE = fileURLToPath(new URL('../..', import.meta.url));
/** Of the package's own files, only the library and the built-in adapters belong to a subject. */
const HARNESS_FILE = /^(?:src|dist)\/(?!structures\/|subjects\/(?!load\.))/;

export interface Frame {
  /** The function, where it has a name. */
  name?: string | undefined;
  /** Relative to the current folder. The library's files are named from its own root, wherever it is installed. */
  file: string;
  /** The same file, as an absolute path. */
  path: string;
  line: number;
  column: number;
}

/** The path of a file as a stack trace or a source map writes it. */
export function pathOf(written: string): string {
  // A compiler may add a query, which differs from thread to thread.
  const place = written.replace(/^async |\?.*/g, '');
  return place.startsWith('file:') ? fileURLToPath(place) : place;
}

/** The name of a path or URL in a stack trace, unless the file is Node's or the harness's. */
export function subjectFile(written: string): string | undefined {
  // See kinds/waiting.ts.
  if (written.endsWith('?harness')) return undefined;
  const path = pathOf(written);
  if (!isAbsolute(path)) return undefined;
  const [inPackage, here] = [PACKAGE, '.'].map((folder) => relative(folder, path).replaceAll('\\', '/'));
  if (HARNESS_FILE.test(inPackage) || here.includes('node_modules/tsx/')) return undefined;
  return inPackage.startsWith('src/') && inPackage !== here ? `threadmill/${inPackage}` : here;
}

/** The frames of a stack that are in the subject, innermost first. */
export function subjectFrames(stack = ''): Frame[] {
  return stack.split('\n').flatMap((text) => {
    const parsed = /^\s+at /.test(text) ? parser.parseLine(text) : null;
    const { function: name, file: written = '', line = 0, column = 0 } = parsed ?? {};
    const file = subjectFile(written);
    return file === undefined ? [] : [{ name, file, path: pathOf(written), line, column }];
  });
}

/** Those frames as text, one on each line. */
export function subjectStack(stack: string | undefined): string {
  return subjectFrames(stack)
    .map(({ name, file, line, column }) => {
      const place = `${file}:${line}:${column}`;
      return name ? `at ${name} (${place})` : `at ${place}`;
    })
    .join('\n');
}

type Callee = (...parameters: never[]) => unknown;

/** Up to `limit` frames below the running call of `top`, as `prepare` shapes them. Without it, they are text. */
export function stackBelow(top: Callee, limit: number, prepare = Error.prepareStackTrace): unknown {
  const { stackTraceLimit, prepareStackTrace } = Error;
  const holder: { stack?: unknown } = {};
  Error.stackTraceLimit = limit;
  Error.prepareStackTrace = prepare;
  Error.captureStackTrace(holder, top);
  const { stack } = holder;
  Error.stackTraceLimit = stackTraceLimit;
  Error.prepareStackTrace = prepareStackTrace;
  return stack;
}

const framesOnly = (_error: Error, frames: NodeJS.CallSite[]) => frames;

/** Many times quicker than a stack as text, which goes through the source maps. */
export function callSitesBelow(top: Callee, limit: number): NodeJS.CallSite[] {
  return stackBelow(top, limit, framesOnly) as NodeJS.CallSite[];
}

const fileHashes = new Map<string, number>();

/** 0 for a file that is not the subject's. */
function hashOfFile(file: string): number {
  let hash = fileHashes.get(file);
  if (hash === undefined) {
    const letters = [...(subjectFile(file) ?? '')];
    hash =
      letters.length === 0
        ? 0
        : letters.reduce((sum, letter) => Math.imul(sum, 31) + letter.charCodeAt(0), 7) | 1;
    fileHashes.set(file, hash);
  }
  return hash;
}

/** A number that differs for each place in a frame's file. Bun does not give the offset. */
function placeInFile(frame: NodeJS.CallSite): number {
  return frame.getPosition?.() ?? ((frame.getLineNumber() ?? 0) << 12) + (frame.getColumnNumber() ?? 0);
}

/** A hash of the places of the first `count` frames that are in the subject. */
export function siteOf(frames: NodeJS.CallSite[], count: number): number {
  let hash = 0;
  let taken = 0;
  for (const frame of frames) {
    const file = hashOfFile(frame.getFileName() ?? '');
    if (file === 0) continue;
    hash = Math.imul(hash ^ file ^ placeInFile(frame), 0x9e3779b1);
    if (++taken === count) break;
  }
  return hash;
}
