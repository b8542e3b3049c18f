// Percentile distributions, as HdrHistogram's plotter reads them.
import { printable } from '../../base/escape.js';
import { histogramOf } from '../../results/histogram.js';
import type { Results, Row } from '../../results/results.js';
import { groupRows, operationRows, type PartRow } from '../breakdown.js';
import { comparisonsOf } from '../comparison.js';
import { fileNameOf } from '../file-name.js';
import { describeLine } from '../sections/parameters.js';

interface Hgrm {
  name: string;
  text: string;
  /** Set where it is of one group or one operation of a row. */
  isPart: boolean;
}

function comment(text: string): string {
  return `#[${printable(text)}]\n`;
}

function summary({ part, latencyNs: { p50, p99, p999, max } = {} }: PartRow): string {
  return comment(`${part}: p50 = ${p50}, p99 = ${p99}, p99.9 = ${p999}, max = ${max}`);
}

function fileOf(row: Row, title: string, parts?: PartRow[]): Hgrm[] {
  const histogram = histogramOf(row);
  if (!histogram) return [];
  const comments = [...(parts ?? []).map(summary), comment(`${title}; values in nanoseconds`)];
  const text = histogram.outputPercentileDistribution() + comments.join('');
  return [{ name: `${fileNameOf(title)}.hgrm`, text, isPart: !parts }];
}

/** One file's text for each row that has a histogram, and for each of its parts. Values are in nanoseconds. */
export function renderHgrm(results: Results): Hgrm[] {
  return comparisonsOf(results).flatMap((comparison) =>
    comparison.lines.flat().flatMap((row) => {
      const title = [comparison.title, row.subject, describeLine(row, comparison)].filter(Boolean).join(', ');
      const groups = groupRows(row).map((each) => ({ ...each, part: `group ${each.part}` }));
      const parts = [...groups, ...operationRows(row)].filter((each) => each.latencyNs?.histogram);
      return [
        ...fileOf(row, title, parts),
        ...parts.flatMap((each) => fileOf(each, `${title}, ${each.part}`)),
      ];
    }),
  );
}
