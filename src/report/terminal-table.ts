// Tables that fit the terminal without losing a character.

import CliTable from 'cli-table3';
import { printable } from '../base/escape.js';
import { type Cell, type Column, type Table, textOf, toneOf } from './document.js';
import { paint, paragraph, type Screen, screenOf, widthOf, wrap } from './screen.js';

/** A column with the widths that it would like, and can bear. */
interface Sized extends Column {
  index: number;
  natural: number;
  least: number;
}

// A space on each side of a cell, and one border.
const CELL_FRAME = 3;
// A word longer than this, such as a path, is broken rather than have it push the figures out.
const LONGEST_WORD = 28;
// A right-aligned cell that is longer than this is a phrase, and may wrap.
const LONGEST_FIGURE = 20;

function widest(texts: readonly string[]): number {
  return texts.reduce((most, text) => Math.max(most, widthOf(printable(text))), 1);
}

function measure({ columns, rows }: Table): Sized[] {
  return columns.map((column, index) => {
    const cells = rows.map((row) => textOf(row[index] ?? ''));
    const words = (texts: string[]) =>
      Math.min(LONGEST_WORD, widest(texts.flatMap((text) => text.split(' '))));
    const figures = cells.filter((cell) => column.align === 'right' && cell.length <= LONGEST_FIGURE);
    const least = Math.max(words([column.title, ...cells]), widest(figures));
    return { ...column, index, least, natural: widest([column.title, ...cells]) };
  });
}

function frameWidth(widths: readonly number[]): number {
  return widths.reduce((sum, width) => sum + width + CELL_FRAME, 1);
}

function fits(columns: readonly Sized[], screen: Screen): boolean {
  return frameWidth(columns.map((column) => column.least)) <= screen.width;
}

function drawGrid(columns: readonly Sized[], rows: Table['rows'], screen: Screen): string {
  const widths = columns.map((column) => column.natural);
  for (let excess = frameWidth(widths) - screen.width; excess > 0; excess--) {
    const slack = widths.map((width, at) => width - columns[at].least);
    widths[slack.indexOf(Math.max(...slack))]--;
  }
  const shown = (cell: Cell, at: number) =>
    paint(wrap(printable(textOf(cell)), widths[at]).join('\n'), toneOf(cell), screen);
  const grid = new CliTable({
    head: columns.map((column, at) => shown({ text: column.title, tone: 'strong' }, at)),
    colAligns: columns.map((column) => column.align ?? 'left'),
    style: { head: [], border: [], compact: true },
  });
  for (const row of rows) grid.push(columns.map((column, at) => shown(row[column.index] ?? '', at)));
  return grid.toString();
}

function flip({ columns, rows }: Table): Table {
  const [head, ...body] = columns.map((column, at) => [column.title, ...rows.map((row) => row[at])]);
  return {
    columns: head.map((cell, at) => ({
      title: textOf(cell),
      align: at === 0 ? 'left' : 'right',
      key: at === 0,
    })),
    rows: body,
  };
}

function drawRecords({ columns, rows }: Table, screen: Screen): string {
  const line = (cell: Cell, at: number) =>
    paint(
      paragraph(`${columns[at].title}: ${textOf(cell)}`, screen, at === 0 ? '- ' : '  '),
      toneOf(cell),
      screen,
    );
  return rows.map((row) => row.map(line).join('\n')).join('\n');
}

/**
 * Draws a table, with no line end after it. Cells are users' text: control characters are spelt out.
 * A table that is too wide wraps its text, then splits into several that repeat the key columns, and
 * at last becomes a list.
 */
export function drawTable(table: Table, screen: Screen = screenOf()): string {
  const columns = measure(table);
  if (fits(columns, screen)) return drawGrid(columns, table.rows, screen);
  if (table.flips && table.rows.length < columns.length) return drawTable(flip(table), screen);

  const keys = columns.filter((column) => column.key);
  const parts: Sized[][] = [];
  for (const column of columns.filter(({ key }) => !key)) {
    const last = parts.at(-1);
    if (last && fits([...last, column], screen)) last.push(column);
    else parts.push([...keys, column]);
  }
  return keys.length > 0 && parts.length > 0 && parts.every((part) => fits(part, screen))
    ? parts.map((part) => drawGrid(part, table.rows, screen)).join('\n')
    : drawRecords(table, screen);
}
