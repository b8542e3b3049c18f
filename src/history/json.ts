import {
  CLOSE_LIST,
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
const COMMA = 44;
const SLASH = 47;
const COLON = 58;

const STOPS = stopsAt(',:"[]{}/#');
const NUMBER = /^[+-]?\d+(?:\.\d+)?(?:[eE][+-]?\d+)?$/;
const CONSTANTS = new Map<string, unknown>([
  ['null', null],
  ['true', true],
  ['false', false],
]);

/** Reads JSON and JSON Lines, with comments, trailing commas and unquoted field names. */
export class JsonScanner extends Scanner {
  /** The one value that the text holds. */
  onlyValue(): unknown {
    const value = this.value(0);
    if (this.peek() !== END) this.unexpected(this.peek(), 'the end');
    return value;
  }

  protected peek(): number {
    const { text } = this;
    while (this.at < this.end) {
      const code = text.charCodeAt(this.at);
      if (isSpace(code)) {
        if (code === NEWLINE) this.line++;
        this.at++;
      } else if (code === HASH || (code === SLASH && text[this.at + 1] === '/')) this.skipLine();
      else if (code === SLASH && text[this.at + 1] === '*') this.skipBlockComment();
      else return code;
    }
    return END;
  }

  private skipBlockComment(): void {
    const close = this.text.indexOf('*/', this.at + 2);
    if (close === -1) this.fail('a comment is never closed');
    for (; this.at < close + 2; this.at++) if (this.text.charCodeAt(this.at) === NEWLINE) this.line++;
  }

  protected peekEntry(): number {
    while (this.peek() === COMMA) this.at++;
    return this.peek();
  }

  protected closerOf(opener: number): number | undefined {
    return opener === OPEN_LIST ? CLOSE_LIST : undefined;
  }

  protected key(): string {
    const code = this.peek();
    const from = this.at;
    if (code === END || (code !== QUOTE && this.skipWord(STOPS) === from))
      this.unexpected(code, 'a field name');
    const key = code === QUOTE ? this.string(false) : this.word(from, this.at);
    if (code !== QUOTE) this.refuseOtherQuotes(key);
    if (this.peek() !== COLON) this.unexpected(this.peek(), '":"');
    this.at++;
    return key;
  }

  protected afterMember(closer: number): void {
    const code = this.peek();
    if (code === COMMA) this.at++;
    else if (code !== closer && code !== END)
      this.unexpected(code, `"," or "${String.fromCharCode(closer)}"`);
  }

  protected value(depth: number): unknown {
    const code = this.peek();
    if (code === QUOTE) return this.string(false);
    if (code === OPEN_MAP) return this.map(depth);
    if (code === OPEN_LIST) return this.list(CLOSE_LIST, depth);
    const from = this.at;
    if (code === END || this.skipWord(STOPS) === from) this.unexpected(code);
    return this.digits(from, this.at) ?? this.atom(this.word(from, this.at));
  }

  private atom(word: string): unknown {
    if (CONSTANTS.has(word)) return CONSTANTS.get(word);
    if (NUMBER.test(word)) return numberOf(word);
    if (CONSTANTS.has(word.toLowerCase())) return CONSTANTS.get(word.toLowerCase());
    this.refuseOtherQuotes(word);
    if (this.peek() === END) this.unexpected(END);
    return this.fail(`${word.slice(0, 40)} is not a JSON value. Text needs double quotes, and nil is null.`);
  }

  private refuseOtherQuotes(word: string): void {
    if (/^['‘’“”„]/.test(word)) this.fail(`JSON needs straight double quotes, not ${word[0]}`);
  }
}
