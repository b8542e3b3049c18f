// What the EDN and JSON readers share. They are our own because a history can have millions of
// entries: each is handed on as it is read, with its line, and integers of any size stay exact.
import { InputError } from '../base/errors.js';
import { showValue } from '../linearize/values.js';
import { Entry, type EntrySink } from './entry.js';
import { Words } from './words.js';

export const MOST_NESTING = 64;
/** The most members of one value. Nothing checks the budget while a value is read. */
export const MOST_MEMBERS = 1_000_000;

export const END = -1;
export const NEWLINE = 10;
export const QUOTE = 34;
export const BACKSLASH = 92;
export const OPEN_LIST = 91;
export const CLOSE_LIST = 93;
export const OPEN_MAP = 123;
export const CLOSE_MAP = 125;

const ESCAPES: Record<string, string> = {
  n: '\n',
  t: '\t',
  r: '\r',
  b: '\b',
  f: '\f',
  '"': '"',
  '\\': '\\',
  '/': '/',
};
/** Fields under which a document may hold its entries. */
const WRAPPERS = new Set(['history', 'events', 'operations', 'ops', 'entries']);

export function isSpace(code: number): boolean {
  return code <= 32 || code === 0xa0 || code === 0xfeff;
}

/** A number as written. Whole numbers too large for a double become bigints. */
export function numberOf(digits: string): number | bigint {
  const number = Number(digits);
  return Number.isSafeInteger(number) || !/^[+-]?\d+$/.test(digits) ? number + 0 : BigInt(digits);
}

export abstract class Scanner {
  protected at = 0;
  protected end: number;
  protected line = 1;
  private members = 0;
  /** Where the entry that is being read starts. */
  private entryLine: number | undefined;
  private readonly words = new Words();

  constructor(
    protected readonly text: string,
    protected readonly file: string,
  ) {
    this.end = text.length;
  }

  /** Skips space and comments. Returns the next character, or `END`. */
  protected abstract peek(): number;
  protected abstract value(depth: number): unknown;
  /** Reads a map's key, and whatever divides it from the value. */
  protected abstract key(depth: number): unknown;
  /** Reads what follows a member of a collection that ends with `closer`. */
  protected abstract afterMember(closer: number): void;
  /** Skips what may stand before an entry or a list of entries, and then peeks. */
  protected abstract peekEntry(): number;
  /** The character that closes a list that `opener` opens, if it opens one. */
  protected abstract closerOf(opener: number): number | undefined;

  /** Reads the whole text: entries, lists of entries, or a map that holds such a list. An entry is a map or a row. */
  readEntries(sink: EntrySink): void {
    while (this.peekEntry() !== END) {
      if (!this.entryList(sink)) this.entry(sink, true);
    }
  }

  private entryList(sink: EntrySink): boolean {
    const closer = this.closerOf(this.peekEntry());
    if (closer === undefined || this.isAtRow()) return false;
    const opened = this.line;
    for (this.at++; this.peekEntry() !== closer; this.afterMember(closer)) {
      if (this.peek() === END) {
        const line = this.line - (/\n\s*$/.exec(this.text.slice(-100))?.[0].split('\n').length ?? 1) + 1;
        this.fail(`the file is cut off: the list that opens on line ${opened} is never closed`, line);
      }
      this.entry(sink, false);
    }
    this.at++;
    return true;
  }

  /** Whether the list that opens here starts with a word or a number, as an entry such as `[0 :ok :read 1]` does. */
  private isAtRow(): boolean {
    const { at, line } = this;
    this.at++;
    const first = this.peekEntry();
    [this.at, this.line] = [at, line];
    return first !== END && /[\w:"-]/.test(String.fromCharCode(first));
  }

  private row(entry: Entry): Entry {
    const row = this.value(0);
    // A fifth member is the error.
    if (!Array.isArray(row) || row.length < 3 || row.length > 5 || typeof row[1] !== 'string') {
      const found = showValue(row).slice(0, 40);
      this.fail(
        `expected an entry, which is a map with process, type and f, or [process type f value], but found ${found}`,
        entry.line,
      );
    }
    [entry.process, entry.type, entry.f, entry.value] = row;
    this.entryLine = undefined;
    return entry;
  }

  private entry(sink: EntrySink, outermost: boolean): void {
    const entry = new Entry(this.line);
    this.entryLine = this.line;
    this.members = 0;
    if (this.peek() !== OPEN_MAP) {
      sink.add(this.row(entry));
      return;
    }
    let wraps = false;
    for (this.at++; this.peek() !== CLOSE_MAP; this.afterMember(CLOSE_MAP)) {
      const field = this.key(1);
      if (
        outermost &&
        entry.type === undefined &&
        WRAPPERS.has(field as string) &&
        entry.process === undefined
      ) {
        if (entry.format !== undefined && !wraps) sink.add(entry);
        this.entryLine = undefined;
        if (this.entryList(sink)) {
          wraps = true;
          continue;
        }
      }
      const value = this.value(1);
      if (typeof field === 'string') entry.set(field, value);
    }
    this.at++;
    this.entryLine = undefined;
    if (!wraps) sink.add(entry);
  }

  protected list(closer: number, depth: number): unknown[] {
    const items: unknown[] = [];
    for (this.enter(depth); this.peek() !== closer; this.afterMember(closer)) {
      this.countMember();
      items.push(this.value(depth + 1));
    }
    this.at++;
    // A copy has no spare room, which a million short lists would otherwise keep.
    return items.slice();
  }

  /** A plain object where every key is text, and otherwise a `Map`. */
  protected map(depth: number): unknown {
    const pairs: [unknown, unknown][] = [];
    for (this.enter(depth); this.peek() !== CLOSE_MAP; this.afterMember(CLOSE_MAP)) {
      this.countMember();
      pairs.push([this.key(depth + 1), this.value(depth + 1)]);
    }
    this.at++;
    return pairs.every(([key]) => typeof key === 'string') ? Object.fromEntries(pairs) : new Map(pairs);
  }

  protected enter(depth: number): void {
    if (depth > MOST_NESTING) this.fail(`values are nested deeper than the limit of ${MOST_NESTING}`);
    this.at++;
  }

  private countMember(): void {
    if (++this.members > MOST_MEMBERS) {
      this.fail(`an entry has more members than the limit of ${MOST_MEMBERS.toLocaleString('en-US')}`);
    }
  }

  protected resetMembers(): void {
    this.members = 0;
  }

  protected string(spansLines: boolean): string {
    const { text, end } = this;
    let before = '';
    let from = this.at + 1;
    for (let at = from; at < end; at++) {
      const code = text.charCodeAt(at);
      if (code === QUOTE) {
        this.at = at + 1;
        return before + this.word(from, at);
      }
      if (code === NEWLINE) {
        if (!spansLines) this.fail('a string is cut off: it has no closing quote');
        this.line++;
      } else if (code === BACKSLASH && at + 1 < end) {
        const written = text.slice(at + 1, at + (text[at + 1] === 'u' ? 6 : 2));
        before += text.slice(from, at) + this.unescape(written);
        at += written.length;
        from = at + 1;
      }
    }
    return this.unexpected(END);
  }

  private unescape(written: string): string {
    if (/^u[\da-fA-F]{4}$/.test(written)) return String.fromCharCode(Number.parseInt(written.slice(1), 16));
    return ESCAPES[written] ?? this.fail(`a string has the unknown escape \\${written}`);
  }

  protected word(from: number, to: number): string {
    return this.words.between(this.text, from, to);
  }

  /** The value of a run of at most 15 digits, which is the usual number. Otherwise undefined. */
  protected digits(from: number, to: number): number | undefined {
    if (to - from > 15) return undefined;
    let number = 0;
    for (let at = from; at < to; at++) {
      const digit = this.text.charCodeAt(at) - 48;
      if (digit < 0 || digit > 9) return undefined;
      number = number * 10 + digit;
    }
    return number;
  }

  /** Moves to the end of a word: to space, or to a character that `stops` marks. */
  protected skipWord(stops: Uint8Array): number {
    const { text, end } = this;
    let at = this.at;
    for (; at < end; at++) {
      const code = text.charCodeAt(at);
      if (isSpace(code) || (code < stops.length && stops[code] === 1)) break;
    }
    this.at = at;
    return at;
  }

  protected skipLine(): void {
    const next = this.text.indexOf('\n', this.at);
    this.at = next === -1 ? this.end : Math.min(next, this.end);
  }

  protected unexpected(code: number, expected = 'a value'): never {
    if (code === END) this.fail('the entry is cut off before its end', this.entryLine);
    const start =
      this.entryLine === undefined || this.entryLine === this.line
        ? ''
        : `, in the entry that starts on line ${this.entryLine}`;
    return this.fail(`expected ${expected}, but found ${JSON.stringify(String.fromCharCode(code))}${start}`);
  }

  protected fail(cause: string, line = this.line): never {
    throw new InputError(cause, { file: this.file, line });
  }
}

/** A table for `skipWord`. */
export function stopsAt(characters: string): Uint8Array {
  return Uint8Array.from({ length: 128 }, (_, code) =>
    Number(characters.includes(String.fromCharCode(code))),
  );
}
