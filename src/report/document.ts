// What a report says, apart from how it looks. Every string is plain text, which a format escapes.
import { formatNumber } from '../base/quantity.js';
import type { Tone } from './screen.js';

export type Cell = string | { text: string; tone?: Tone | undefined };

export interface Column {
  title: string;
  /** `left` unless given. Left-aligned cells may wrap; right-aligned ones are figures, and stay whole. */
  align?: 'left' | 'right';
  /** Says which row this is, so it is repeated when a wide table is cut into several. */
  key?: boolean;
  /** For a last column that must stay in view while a page scrolls the others. */
  pinned?: boolean;
}

export interface Table {
  columns: readonly Column[];
  rows: readonly (readonly Cell[])[];
  /** It reads as well with its rows as columns, which may fit where it does not. */
  flips?: boolean;
}

export function textOf(cell: Cell): string {
  return typeof cell === 'string' ? cell : cell.text;
}

export function toneOf(cell: Cell): Tone | undefined {
  return typeof cell === 'string' ? undefined : cell.tone;
}

/** A column, and what it shows of each item. */
export interface Field<T> extends Column {
  cell(item: T): Cell;
}

export function tableOf<T>(items: readonly T[], fields: readonly Field<T>[]): Table {
  return { columns: fields, rows: items.map((item) => fields.map(({ cell }) => cell(item))) };
}

/** A column of figures, with a dash where an item has none. */
export function figureField<T>(
  title: string,
  read: (item: T) => number | undefined,
  format: (figure: number) => string = formatNumber,
): Field<T> {
  const cell = (item: T) => {
    const figure = read(item);
    return figure === undefined ? '–' : format(figure);
  };
  return { title, align: 'right', cell };
}

export interface Item {
  /** A few words that lead the item, in bold. */
  term?: string | undefined;
  text: string;
  tone?: Tone | undefined;
  /** Lines that stand under it, such as the frames of a stack. */
  details?: string[] | undefined;
}

/** One bar of a drawn histogram. */
export interface Bar {
  label: string;
  /** The part of all samples, from 0 to 1. */
  share: number;
  /** The percentiles that fall in this bar. */
  marks: string[];
}

export interface DrawnHistogram {
  /** Tells it from those beside it. */
  name: string;
  /** For where it has room of its own. */
  caption: string;
  bars: Bar[];
  /** Figures that stand under it where the bars have no room for marks. */
  figures: [name: string, text: string][];
}

export interface Axis {
  title: string;
  log?: boolean;
  /** In ascending order. The first and the last are the ends of the axis. */
  ticks: { value: number; label: string }[];
}

export interface Point {
  x: number;
  y: number;
  /** The ends of an error bar. */
  range?: [low: number, high: number];
  /** The point in words, for a tooltip. */
  text?: string;
}

export interface Series {
  name: string;
  /** Picks the colour, so that a subject keeps its own through a report. */
  index: number;
  points: Point[];
}

export interface Chart {
  /** A file name, less its extension. */
  name: string;
  title: string;
  /** Bars stand in groups, one on each tick of the x axis. */
  marks: 'lines' | 'bars';
  x: Axis;
  y: Axis;
  series: Series[];
}

export type Block =
  | { kind: 'text'; text: string; tone?: Tone }
  | { kind: 'list'; items: Item[] }
  /** Frames or a command, which could not be copied once wrapped. */
  | { kind: 'code'; caption?: string | undefined; lines: string[] }
  | { kind: 'table'; caption?: string | undefined; table: Table }
  /** They have the same bins. */
  | { kind: 'histograms'; caption: string; histograms: DrawnHistogram[] }
  | { kind: 'chart'; chart: Chart };

export interface Section {
  title?: string | undefined;
  blocks: Block[];
}

export interface Document {
  title?: string | undefined;
  sections: Section[];
}

/** A paragraph, or none where there is no text. */
export function textBlocks(text: string | undefined, tone?: Tone): Block[] {
  return text ? [{ kind: 'text', text, tone }] : [];
}

export function listBlocks(items: Item[]): Block[] {
  return items.length === 0 ? [] : [{ kind: 'list', items }];
}

export function codeBlocks(lines: string[], caption?: string): Block[] {
  return lines.length === 0 ? [] : [{ kind: 'code', caption, lines }];
}

export function tableBlocks(table: Table, caption?: string): Block[] {
  return table.rows.length === 0 ? [] : [{ kind: 'table', caption, table }];
}

/** The first frames of a stack, which are the ones that say where. */
export function framesOf(stack: string | undefined, most = 5): string[] {
  return stack?.split('\n').filter(Boolean).slice(0, most) ?? [];
}

/** Every chart of a document. */
export function chartsOf({ sections }: Document): Chart[] {
  return sections.flatMap(({ blocks }) =>
    blocks.flatMap((block) => (block.kind === 'chart' ? [block.chart] : [])),
  );
}
