// Finds the marked blocks of a Markdown file, and replaces what they hold, byte for byte.
import { InputError } from '../../base/errors.js';
import { detectEncoding } from '../../base/read-text.js';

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

/** Turns bytes into a string and back with no loss, even where they are not valid text. */
interface Codec {
  decode(bytes: Buffer): string;
  encode(units: string): Buffer;
  /** Between real text and the units that `decode` returns. */
  toUnits(text: string): string;
  toText(units: string): string;
}

function codecOf(bytes: Buffer, file: string): Codec {
  const encoding = detectEncoding(bytes);
  if (encoding === 'utf-8') {
    return {
      decode: (raw) => raw.toString('latin1'),
      encode: (units) => Buffer.from(units, 'latin1'),
      toUnits: (text) => Buffer.from(text).toString('latin1'),
      toText: (units) => Buffer.from(units, 'latin1').toString(),
    };
  }
  if (bytes.length % 2 === 1) {
    throw new InputError('the file looks like UTF-16, but ends in the middle of a character', { file });
  }
  const ordered = (raw: Buffer) => (encoding === 'utf-16be' ? Buffer.from(raw).swap16() : raw);
  return {
    decode: (raw) => ordered(raw).toString('utf16le'),
    encode: (units) => ordered(Buffer.from(units, 'utf16le')),
    toUnits: (text) => text,
    toText: (units) => units,
  };
}

const LINE = /[^\r\n]*(?:\r\n?|\n|$)/g;
const FENCE = /^(?:\ufeff|\xef\xbb\xbf)?[ \t>]*(?:[-*+] +|\d+\. +)?(`{3,}(?!.*`)|~{3,})(.*)/;
const MARKER = /<!--[ \t]*threadmill:[ \t]*(start|end)(?![\w-]):?(.{0,1000}?)-->/gi;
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

/** The markers of a text, less those that it only shows as code. */
function* markersOf(units: string) {
  let fence: string | undefined;
  let inBlock = false;
  let line = 0;
  for (const { 0: text, index } of units.matchAll(LINE)) {
    line++;
    // What a block holds is about to be replaced, so an open fence in it must not hide its end.
    const [, run, rest] = (inBlock ? null : FENCE.exec(text)) ?? [];
    if (fence) {
      if (run?.startsWith(fence) && rest.trim() === '') fence = undefined;
    } else if (run) {
      fence = run;
    } else {
      for (const found of text.replace(CODE_SPAN, (span) => ' '.repeat(span.length)).matchAll(MARKER)) {
        inBlock = found[1].toLowerCase() === 'start';
        const from = index + found.index;
        yield { starts: inBlock, words: found[2], line, from, to: from + found[0].length };
      }
    }
  }
}

function findBlocks(units: string, codec: Codec, file: string): Block[] {
  const blocks: Block[] = [];
  let open: Omit<Block, 'to'> | undefined;
  for (const { starts, words, line, from, to } of markersOf(units)) {
    const place = { file, line };
    const marker = readWords(codec.toText(words), place);
    if (starts) {
      if (open)
        throw new InputError(`a start marker inside the block that starts on line ${open.line}`, place);
      open = { ...marker, line, from: to };
      continue;
    }
    if (!open) throw new InputError('an end marker with no <!-- threadmill:start --> before it', place);
    if (marker.name !== undefined && marker.name !== open.name) {
      throw new InputError(`this marker ends "${marker.name}", which line ${open.line} did not start`, place);
    }
    blocks.push({ ...open, to: from });
    open = undefined;
  }
  if (open) {
    throw new InputError('a start marker with no <!-- threadmill:end --> after it', {
      file,
      line: open.line,
    });
  }
  if (blocks.length === 0) {
    throw new InputError(
      'no markers. Put <!-- threadmill:start --> and <!-- threadmill:end --> where the report belongs, outside any code block.',
      { file },
    );
  }
  return blocks;
}

/**
 * Gives each block the Markdown that `fill` returns for it, or leaves it alone on `undefined`. The
 * new text takes the file's encoding, and the line ends found at its start marker.
 */
export function rewriteBlocks(
  bytes: Buffer,
  file: string,
  fill: (block: Block) => string | undefined,
): Buffer {
  const codec = codecOf(bytes, file);
  const units = codec.decode(bytes);
  let rewritten = '';
  let copied = 0;
  for (const block of findBlocks(units, codec, file)) {
    const markdown = fill(block);
    if (markdown === undefined) continue;
    const lineEnd = (/\r\n?|\n/.exec(units.slice(block.from)) ?? /\r\n?|\n/.exec(units))?.[0] ?? '\n';
    const fresh = codec.toUnits(`\n\n${markdown.trim()}\n\n`.replaceAll('\n', lineEnd));
    rewritten += units.slice(copied, block.from) + fresh;
    copied = block.to;
  }
  return codec.encode(rewritten + units.slice(copied));
}
