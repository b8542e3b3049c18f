// What is special to a kind in a report. Without it, each of a row's parameters gets a column.
import { formatPercent } from '../base/quantity.js';
import type { Params, Row } from '../results/results.js';

/** A term that a table uses, and what it means. It is explained only where a row `applies`. */
export type Term = [term: string, applies: (row: Row) => unknown, text: string];

/** A figure whose least and most among the subjects is a key finding. */
export type Highlight = [
  name: string,
  read: (row: Row) => number | undefined,
  format: (figure: number) => string,
];

export interface Columns {
  /** The titles of the parameters that always have a column. Any other has one where it varies. */
  titles: Record<string, string>;
  /** The parameters by which the lines are sorted, before their thread count. */
  order?: string[];
  terms?: Term[];
  /** For parameters whose bare value would not read well. */
  formats?: Record<string, (params: Params) => string>;
  /** Phrases for the parameters that all lines share. Those that are falsy are left out. */
  describe?(params: Params): unknown[];
  /** Without it, the 99.9th percentile of latency. */
  highlights?(params: Params): Highlight[];
  /** Each variant of a workload gets a table of its own. */
  variantOf?(params: Params): string | undefined;
  /** Present where the thread count is fixed, and each line is a case that stands alone. */
  cases?: {
    /** What one operation passes, in the plural. */
    unit: string;
    /** The title of a chart's axis, and a case's label on it. */
    axis: string;
    label(params: Params): string;
    /** A case in a sentence. Nothing for the parameters of another kind. */
    name(params: Params): string | undefined;
    /** A table shows the time that this many operations take, in place of their rate. */
    operations(params: Params): number | undefined;
  };
}

export function describeMix({ mix = {} }: Params): string {
  return Object.entries(mix)
    .filter(([, share]) => share > 0)
    .map(([operation, share]) => `${formatPercent(share)} ${operation}`)
    .join(', ');
}
