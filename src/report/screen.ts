// What a terminal can show: its width and its colours.
import { createRequire } from 'node:module';
import picocolors from 'picocolors';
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

/** The columns that one line takes, measured as cli-table3 will measure it. */
export const widthOf: (line: string) => number = createRequire(import.meta.url)(
  'cli-table3/src/utils.js',
).strlen;

/** Breaks one line at spaces, and inside a word only where the word is wider than a line. */
export function wrap(text: string, width: number): string[] {
  if (widthOf(text) <= width) return [text];
  const lines = [''];
  for (const word of text.split(' ')) {
    const last = lines[lines.length - 1];
    if (last !== '' && widthOf(`${last} ${word}`) <= width) {
      lines[lines.length - 1] = `${last} ${word}`;
      continue;
    }
    if (last !== '') lines.push('');
    for (const character of word) {
      if (widthOf(lines[lines.length - 1] + character) > width) lines.push('');
      lines[lines.length - 1] += character;
    }
  }
  return lines;
}

/** A paragraph of users' text, wrapped for reading. `bullet` starts it, and later lines hang under it. */
export function paragraph(text: string, screen: Screen, bullet = ''): string {
  const width = Math.min(screen.width, WIDEST_PROSE) - bullet.length;
  return bullet + wrap(printable(text), width).join(`\n${' '.repeat(bullet.length)}`);
}
