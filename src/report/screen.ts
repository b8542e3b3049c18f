// What a terminal can show: its width and its colours.
import picocolors from 'picocolors';
import stringWidth from 'string-width';
import wrapAnsi from 'wrap-ansi';
import { printable } from '../base/escape.js';

/** Where text is going. */
export interface Screen {
  /** In columns. `Infinity` for a pipe or a file, where a row must stay on one line. */
  width: number;
  colour: boolean;
}

/** How a piece of text should strike the reader. */
export type Tone = 'good' | 'bad' | 'warn' | 'dim' | 'strong';

/** A file or a pipe. */
export const PLAIN_SCREEN: Screen = { width: Number.POSITIVE_INFINITY, colour: false };

const NARROWEST = 20;
const WIDEST_PROSE = 100;

/** Honours `COLUMNS`, `NO_COLOR`, `FORCE_COLOR` and `TERM=dumb`. */
export function screenOf(
  stream: { isTTY?: boolean; columns?: number } = process.stdout,
  env: NodeJS.ProcessEnv = process.env,
): Screen {
  const columns = Number(env.COLUMNS) > 0 ? Number(env.COLUMNS) : stream.isTTY && stream.columns;
  const wanted = env.FORCE_COLOR
    ? !['0', 'false'].includes(env.FORCE_COLOR)
    : stream.isTTY === true && env.TERM !== 'dumb';
  return {
    width: columns ? Math.max(NARROWEST, Math.floor(columns)) : PLAIN_SCREEN.width,
    colour: wanted && !env.NO_COLOR,
  };
}

const { green, red, yellow, dim, bold } = picocolors.createColors(true);
const PAINTS: Record<Tone, (text: string) => string> = {
  good: green,
  bad: red,
  warn: yellow,
  dim,
  strong: bold,
};

/** Colours each line of `text`, where the screen has colours. */
export function paint(text: string, tone: Tone | undefined, screen: Screen): string {
  return tone && screen.colour ? text.replace(/.+/g, (line) => PAINTS[tone](line)) : text;
}

// string-width is held at the major version that cli-table3 pads its cells by, so that the two agree.
/** The columns that the widest line takes. */
export function widthOf(text: string): number {
  return Math.max(...text.split('\n').map((line) => stringWidth(line)));
}

/** Breaks one line at spaces, and inside a word only where the word is wider than a line. */
export function wrap(text: string, width: number): string[] {
  return widthOf(text) <= width ? [text] : wrapAnsi(text, width, { hard: true }).split('\n');
}

/** A paragraph of users' text, wrapped for reading. `bullet` starts it, and later lines hang under it. */
export function paragraph(text: string, screen: Screen, bullet = ''): string {
  const width = Math.min(screen.width, WIDEST_PROSE) - bullet.length;
  return bullet + wrap(printable(text), width).join(`\n${' '.repeat(bullet.length)}`);
}
