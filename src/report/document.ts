// What a report says, apart from how it looks. Every string is plain text, which a format escapes.
import type { Tone } from './screen.js';
import type { Table } from './terminal-table.js';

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
  | { kind: 'table'; caption?: string | undefined; table: Table }
  | { kind: 'histogram'; caption: string; bars: Bar[] }
  | { kind: 'chart'; chart: Chart };

export interface Section {
  title?: string | undefined;
  blocks: Block[];
}

export interface Document {
  title?: string | undefined;
  sections: Section[];
}

/** A section that holds one list, or none where the list is empty. */
export function listSection(title: string, items: Item[]): Section[] {
  return items.length === 0 ? [] : [{ title, blocks: [{ kind: 'list', items }] }];
}

/** Every chart of a document. */
export function chartsOf({ sections }: Document): Chart[] {
  return sections.flatMap(({ blocks }) =>
    blocks.flatMap((block) => (block.kind === 'chart' ? [block.chart] : [])),
  );
}
