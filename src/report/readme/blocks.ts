// Finds the marked blocks of a Markdown or MDX file, and replaces what they hold, byte for byte.
import { InputError } from '../../base/errors.js';
import { decode } from './encoding.js';
import { codeLines, sameContent } from './parse.js';

/** What stands between a start marker and its end marker. */
export interface Block {
  /** The first word of the marker, unless that is a setting. */
  name: string | undefined;
  /** The marker's `key=value` words. */
  settings: Map<string, string>;
  line: number;
  from: number;
  to: number;
}

const LINE = /[^\r\n]*(?:\r\n?|\n|$)/g;
const MARKER =
  /(?:<!--|\{[ \t]*\/\*)[ \t]*threadmill:[ \t]*(start|end)(?![\w-]):?(.{0,1000}?)(?:-->|\*\/[ \t]*\})/gi;
const CODE_SPAN = /(?<!`)(`{1,3})(?!`).{1,1000}?(?<!`)\1(?!`)/g;
const WORD = /(?:([\w-]+)\s*=\s*)?(?:"([^"]*)"|'([^']*)'|(\S+))/g;

function readWords(words: string, place: { file: string; line: number }): Pick<Block, 'name' | 'settings'> {
  const settings = new Map<string, string>();
  for (const [whole, key = 'name', ...values] of words.replace(/\s*,\s*/g, ',').matchAll(WORD)) {
    if (settings.has(key.toLowerCase())) {
      throw new InputError(`"${whole}" gives the marker a second ${key}. Write a list with commas.`, place);
    }
    settings.set(key.toLowerCase(), values.find((value) => value !== undefined) ?? '');
  }
  const name = settings.get('name');
  settings.delete('name');
  return { name, settings };
}

const isMdx = (file: string): boolean => /\.mdx$/i.test(file);

/** A marker as this file would write it. */
function spell(word: 'start' | 'end', file: string): string {
  return isMdx(file) ? `{/* threadmill:${word} */}` : `<!-- threadmill:${word} -->`;
}

/** The markers of a text, less those that it only shows as code. */
function* markersOf(whole: string, file: string) {
  let code = codeLines(whole, isMdx(file));
  let linesBeforeParse = 0;
  let inBlock = false;
  let line = 0;
  for (const { 0: text, index } of whole.matchAll(LINE)) {
    const isCode = code.has(line++ - linesBeforeParse);
    // What a block holds is about to be replaced, so an open fence in it must hide neither its end nor what follows.
    if (isCode && !inBlock) continue;
    for (const found of text.replace(CODE_SPAN, (span) => ' '.repeat(span.length)).matchAll(MARKER)) {
      inBlock = found[1].toLowerCase() === 'start';
      const from = index + found.index;
      yield { starts: inBlock, words: found[2], line, from, to: from + found[0].length };
    }
    if (isCode && !inBlock) {
      code = codeLines(whole.slice(index + text.length), isMdx(file));
      linesBeforeParse = line;
    }
  }
}

function findBlocks(text: string, file: string): Block[] {
  const blocks: Block[] = [];
  let open: Omit<Block, 'to'> | undefined;
  for (const { starts, words, line, from, to } of markersOf(text, file)) {
    const place = { file, line };
    const marker = readWords(words, place);
    if (starts) {
      if (open)
        throw new InputError(`a start marker inside the block that starts on line ${open.line}`, place);
      open = { ...marker, line, from: to };
      continue;
    }
    if (!open) throw new InputError(`an end marker with no ${spell('start', file)} before it`, place);
    if (marker.name !== undefined && marker.name !== open.name) {
      throw new InputError(`this marker ends "${marker.name}", which line ${open.line} did not start`, place);
    }
    blocks.push({ ...open, to: from });
    open = undefined;
  }
  if (open) {
    throw new InputError(`a start marker with no ${spell('end', file)} after it`, {
      file,
      line: open.line,
    });
  }
  if (blocks.length === 0) {
    throw new InputError(
      `no markers. Put ${spell('start', file)} and ${spell('end', file)} where the report belongs, outside any code block.`,
      { file },
    );
  }
  return blocks;
}

/**
 * Gives each block the Markdown that `fill` returns for it, or leaves it alone on `undefined` or
 * where it has that content already. The new text takes the file's encoding, and the line ends found at its start marker.
 */
export function rewriteBlocks(
  bytes: Buffer,
  file: string,
  fill: (block: Block) => string | undefined,
): Buffer {
  const { text, encode, admit } = decode(bytes, file);
  let rewritten = '';
  let copied = 0;
  for (const block of findBlocks(text, file)) {
    // A subject's message, shown as code, could hold a marker.
    const markdown = fill(block)?.replace(MARKER, (marker) => marker.replace(':', '\\u003a'));
    if (markdown === undefined || sameContent(text.slice(block.from, block.to), markdown)) continue;
    admit(markdown);
    const lineEnd = (/\r\n?|\n/.exec(text.slice(block.from)) ?? /\r\n?|\n/.exec(text))?.[0] ?? '\n';
    rewritten += text.slice(copied, block.from) + `\n\n${markdown.trim()}\n\n`.replaceAll('\n', lineEnd);
    copied = block.to;
  }
  return encode(rewritten + text.slice(copied));
}
