import { decimalOf, inNamespace, taggedOf } from './edn-values.js';
import {
  BACKSLASH,
  CLOSE_LIST,
  CLOSE_MAP,
  END,
  isSpace,
  NEWLINE,
  numberOf,
  OPEN_LIST,
  OPEN_MAP,
  QUOTE,
  Scanner,
  stopsAt,
} from './scanner.js';

const HASH = 35;
const OPEN_PAREN = 40;
const CLOSE_PAREN = 41;
const COMMA = 44;
const COLON = 58;
const SEMICOLON = 59;

const STOPS = stopsAt(',;"()[]{}');
const NUMBER = /^([+-]?\d+(?:\.\d*)?(?:[eE][+-]?\d+)?)[NM]?$/;
const CONSTANTS = new Map<string, unknown>([
  ['nil', null],
  ['null', null],
  ['true', true],
  ['false', false],
  ['##Inf', Infinity],
  ['##-Inf', -Infinity],
  ['##NaN', Number.NaN],
]);
const CHARACTERS = new Map([
  ['space', ' '],
  ['newline', '\n'],
  ['tab', '\t'],
  ['return', '\r'],
  ['formfeed', '\f'],
  ['backspace', '\b'],
]);

/** Reads EDN. Keywords, symbols and characters become text, and lists become arrays. */
export class EdnScanner extends Scanner {
  /** How many `#_` are being read within each other. */
  private discarding = 0;

  constructor(
    text: string,
    file: string,
    private readonly dropsTags = false,
  ) {
    super(text, file);
  }

  /** The first value between two offsets of one line. */
  valueBetween(from: number, to: number, line: number): unknown {
    this.at = from;
    this.end = to;
    this.line = line;
    this.resetMembers();
    return this.value(0);
  }

  protected peek(): number {
    const { text } = this;
    while (this.at < this.end) {
      const code = text.charCodeAt(this.at);
      if (isSpace(code) || code === COMMA) {
        if (code === NEWLINE) this.line++;
        this.at++;
      } else if (code === SEMICOLON) this.skipLine();
      else if (code === HASH && text[this.at + 1] === '_') {
        this.enter(++this.discarding);
        this.at++;
        this.value(this.discarding);
        this.discarding--;
      } else return code;
    }
    return END;
  }

  protected peekEntry(): number {
    for (;;) {
      const code = this.peek();
      if (code !== HASH && !this.text.startsWith('//', this.at)) return code;
      // Between entries, the comments of other languages are harmless.
      if (code !== HASH || /[\s#]/.test(this.text[this.at + 1] ?? ' ')) this.skipLine();
      else if (this.text[this.at + 1] === '{') return code;
      else this.skipWord(STOPS);
    }
  }

  protected closerOf(opener: number): number | undefined {
    if (opener === OPEN_LIST) return CLOSE_LIST;
    return opener === OPEN_PAREN ? CLOSE_PAREN : undefined;
  }

  protected key(depth: number): unknown {
    if (depth === 1 && this.peek() === OPEN_MAP) this.unexpected(OPEN_MAP, 'a field or "}"');
    return this.value(depth);
  }

  protected afterMember(): void {}

  protected value(depth: number): unknown {
    const code = this.peek();
    const from = this.at;
    if (code === COLON) return this.word(from + 1, this.skipWord(STOPS));
    if (code === QUOTE) return this.string(true);
    if (code === OPEN_MAP) return this.map(depth);
    const closer = this.closerOf(code);
    if (closer !== undefined) return this.list(closer, depth);
    if (code === HASH && this.text[from + 1] !== '#') return this.dispatch(depth);
    if (code === BACKSLASH) return this.character();
    if (code === END || this.skipWord(STOPS) === from) this.unexpected(code);
    return this.digits(from, this.at) ?? this.atom(this.word(from, this.at));
  }

  private atom(word: string): unknown {
    if (CONSTANTS.has(word)) return CONSTANTS.get(word);
    const number = NUMBER.exec(word);
    if (number) return word.endsWith('M') ? decimalOf(number[1]) : numberOf(number[1]);
    return CONSTANTS.has(word.toLowerCase()) ? CONSTANTS.get(word.toLowerCase()) : word;
  }

  /** A set, a regular expression or a tagged value. */
  private dispatch(depth: number): unknown {
    this.enter(depth);
    const code = this.text.charCodeAt(this.at);
    if (code === OPEN_MAP) return new Set(this.list(CLOSE_MAP, depth));
    if (code === QUOTE) return this.pattern();
    const tag = this.text.slice(this.at, this.skipWord(STOPS));
    const value = this.value(depth + 1);
    if (this.dropsTags) return value;
    return tag.startsWith(':') ? inNamespace(tag.slice(1), value) : taggedOf(tag, value);
  }

  /** Clojure prints these in errors. Their escapes are not those of strings. */
  private pattern(): string {
    const from = ++this.at;
    for (; this.text.charCodeAt(this.at) !== QUOTE; this.at++) {
      if (this.text.charCodeAt(this.at) === BACKSLASH) this.at++;
      if (this.text.charCodeAt(this.at) === NEWLINE) this.line++;
      if (this.at >= this.end) this.unexpected(END);
    }
    return this.text.slice(from, this.at++);
  }

  private character(): string {
    const from = this.at + 1;
    this.at = Math.min(from + 1, this.end);
    const name = this.text.slice(from, this.skipWord(STOPS));
    if (/^u[\da-fA-F]{4}$/.test(name)) return String.fromCharCode(Number.parseInt(name.slice(1), 16));
    return CHARACTERS.get(name) ?? name;
  }
}
