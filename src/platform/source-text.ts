// The text of the subject's source at a frame of the current stack.
import { readFileSync, statSync } from 'node:fs';
import modules from 'node:module';
import { type Frame, pathOf } from './frames.js';

const MOST_FILE_BYTES = 16 * 2 ** 20;
const LONGEST_CODE = 120;
/** Of a longer line, this much is kept before the frame's column. */
const CODE_BEFORE = 40;
/** With its head and its closing brace. */
const MOST_HELPER_LINES = 4;

export const LINE_BREAK = /\r\n|[\n\r\u2028\u2029]/g;

const files = new Map<string, string[]>();

function scriptsOnStack(): string[] {
  const { prepareStackTrace } = Error;
  Error.prepareStackTrace = (_, sites) => sites.flatMap((site) => site.getFileName() ?? []);
  const scripts: unknown = new Error().stack;
  Error.prepareStackTrace = prepareStackTrace;
  return Array.isArray(scripts) ? scripts : [];
}

/** A source map holds the text that was compiled. The file may have changed since, or not have been shipped. */
function textInSourceMap(path: string): string | undefined {
  for (const script of new Set(scriptsOnStack())) {
    const { sources = [], sourcesContent } = modules.findSourceMap?.(script)?.payload ?? {};
    const text = sourcesContent?.[sources.findIndex((source) => pathOf(source) === path)];
    if (typeof text === 'string') return text;
  }
  return undefined;
}

function readLines(path: string): string[] {
  try {
    const readable = () => statSync(path).isFile() && statSync(path).size <= MOST_FILE_BYTES;
    return (textInSourceMap(path) ?? (readable() ? readFileSync(path, 'utf8') : '')).split(LINE_BREAK);
  } catch {
    // A finding is worth having without its source.
    return [];
  }
}

function linesOf({ path }: Frame): string[] {
  const lines = files.get(path) ?? readLines(path);
  files.set(path, lines);
  return lines;
}

/** The frame's line, or of a long one the part around its column. Empty where the source cannot be read. */
export function codeAt(frame: Frame): string {
  const line = linesOf(frame)[frame.line - 1] ?? '';
  const [start, end] = [line.length - line.trimStart().length, line.trimEnd().length];
  const from = Math.max(start, Math.min(frame.column - 1 - CODE_BEFORE, end - LONGEST_CODE));
  const to = Math.min(end, from + LONGEST_CODE);
  const code = line.slice(from, to).replaceAll('\t', ' ').toWellFormed();
  return `${from > start ? '…' : ''}${code}${to < end ? '…' : ''}`;
}

/** Whether the frame's function has only a few lines. It goes by name and indentation, which need no parser. */
export function isInSmallFunction(frame: Frame): boolean {
  const name = /[\w$]+(?=\]?$)/.exec(frame.name ?? '')?.[0];
  if (!name) return false;
  const lines = linesOf(frame);
  const declares = new RegExp(`(?<![\\w$])${name.replaceAll('$', '\\$')}\\s*[(<=:]`);
  const indentOf = (at: number) => (lines[at] ?? '.').search(/\S/);
  for (let head = frame.line - 1; head >= Math.max(0, frame.line - MOST_HELPER_LINES); head--) {
    const text = lines[head] ?? '';
    if (!declares.test(head === frame.line - 1 ? text.slice(0, frame.column - 1) : text)) continue;
    for (let end = head + 1; end < head + MOST_HELPER_LINES; end++)
      if (indentOf(end) >= 0 && indentOf(end) <= indentOf(head)) return end >= frame.line - 1;
    return false;
  }
  return false;
}
