// Percentile distributions, as HdrHistogram's plotter reads them.
import { printable } from '../../base/escape.js';
import { histogramOf } from '../../results/histogram.js';
import type { Results } from '../../results/results.js';
import { comparisonsOf } from '../comparison.js';
import { fileNameOf } from '../file-name.js';
import { describeLine } from '../sections/parameters.js';

/** One file's text for each row that has a histogram. Values are in nanoseconds. */
export function renderHgrm(results: Results): { name: string; text: string }[] {
  return comparisonsOf(results).flatMap((comparison) =>
    comparison.lines.flat().flatMap((row) => {
      const histogram = histogramOf(row);
      if (!histogram) return [];
      const title = [comparison.title, row.subject, describeLine(row, comparison)].filter(Boolean).join(', ');
      const comment = `#[${printable(title)}; values in nanoseconds]\n`;
      return [
        { name: `${fileNameOf(title)}.hgrm`, text: histogram.outputPercentileDistribution() + comment },
      ];
    }),
  );
}
