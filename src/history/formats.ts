import { InputError } from '../base/errors.js';
import { lineAt } from '../base/read-text.js';
import { EdnScanner } from './edn.js';
import type { EntrySink } from './entry.js';
import { JsonScanner } from './json.js';
import { looksLikeLog, readLog } from './log.js';

interface Format {
  /** `start` is the start of the text, with no comments. */
  matches(start: string, text: string): boolean;
  read(text: string, file: string, sink: EntrySink): void;
}

/** The start of `[0 :invoke ...]` or `[0, "invoke", ...]`, alone or in a list. */
const ROW = /^(?:[[(]\s*){1,2}[\w:"-]+[\s,]+(:|":?)(?:invoke|ok|fail|info)\b/i;

const FORMATS: readonly Format[] = [
  {
    matches: (start) =>
      ROW.exec(start)?.[1][0] === '"' ||
      /^(?:\[\s*)?\{\s*(?:"[^"]*"|['‘“„][^\s:]*|\w+)\s*:(?![a-z]+[\s,]+:)/i.test(start),
    read: (text, file, sink) => new JsonScanner(text, file).readEntries(sink),
  },
  {
    // A logger's "[main]" or "[2024-01-01 ...]" also opens with a bracket.
    matches: (start, text) =>
      ROW.test(start) || /^(?:[[(]\s*)?[{#]/.test(start) || (/^[[(]/.test(start) && !looksLikeLog(text)),
    read: (text, file, sink) => new EdnScanner(text, file, sink.dropsTags).readEntries(sink),
  },
  { matches: (_, text) => looksLikeLog(text), read: readLog },
];

const SNIFFED = 1 << 20;
const COMMENT = /(?:;|\/\/|#(?![\w:{])).*|\/\*[\s\S]*?(?:\*\/|$)/g;

/** Tells the format by the content, and hands each entry to the sink. */
export function readEntries(text: string, file: string, sink: EntrySink): void {
  const start = text.slice(0, SNIFFED).replace(COMMENT, '').trimStart();
  if (start === '' && text.length <= SNIFFED) {
    throw new InputError(`the file ${text.trim() === '' ? 'is empty' : 'has only comments'}`, {
      file,
      line: 1,
    });
  }
  const format = FORMATS.find(({ matches }) => matches(start, text));
  if (!format) {
    throw new InputError('this is not a history. Give a Jepsen log, EDN, JSON or JSON Lines.', {
      file,
      line: lineAt(text, text.search(/\S/)),
    });
  }
  format.read(text, file, sink);
}
