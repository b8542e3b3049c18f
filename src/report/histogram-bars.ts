// Cuts latency histograms into a few bars with round edges.
import type { Histogram, JsHistogram } from 'hdr-histogram-js';
import { formatNanoseconds } from '../base/quantity.js';
import { bucketsOf } from '../results/histogram.js';
import type { Bar } from './document.js';

// Round numbers within a decade, from fine to coarse.
const LADDERS = [[1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 8], [1, 1.5, 2, 3, 5, 7], [1, 2, 5], [1, 3], [1]];
const DECADES = Array.from({ length: 16 }, (_, power) => 10 ** power);
const MOST_EDGES = 8;
// Subjects may lie decades apart.
const MOST_SHARED_EDGES = 12;
const MARKS = { p50: 50, p99: 99, 'p99.9': 99.9 };

/** The finest round edges that span `from` to `to` in a few steps, each of at least `tickNs`. */
function edgesBetween(from: number, to: number, tickNs: number, most: number): number[] {
  let edges: number[] = [];
  for (const ladder of LADDERS) {
    const all: number[] = [];
    for (const edge of DECADES.flatMap((decade) => ladder.map((step) => Math.round(step * decade))))
      if (edge - (all.at(-1) ?? tickNs) >= tickNs) all.push(edge);
    const end = all.find((edge) => edge > to) ?? to;
    edges = [...new Set(all)].filter((edge) => edge > from && edge <= end);
    if (edges.length <= most) break;
  }
  return edges;
}

function barsBetween(edges: number[], histogram: Histogram): Bar[] {
  const bars: Bar[] = [...edges, undefined].map((edge) => ({
    label: `${edge ? '<' : '≥'} ${formatNanoseconds(edge ?? edges.at(-1) ?? 0, 'fewest')}`,
    share: 0,
    marks: [],
  }));
  const { totalCount } = histogram;
  const barAt = (value: number) => bars[edges.filter((edge) => edge <= value).length];
  for (const { value, count } of bucketsOf(histogram)) barAt(value).share += count / totalCount;
  for (const [mark, percentile] of Object.entries(MARKS)) {
    const value = histogram.getValueAtPercentile(percentile);
    barAt((histogram as JsHistogram).lowestEquivalentValue(value)).marks.push(mark);
  }
  return bars;
}

/**
 * The same bars for each histogram: on a log scale up to the highest 99.9th percentile, and one more
 * for the rest. None is finer than the clock's tick.
 */
export function barsOf(histograms: readonly Histogram[], tickNs = 0): Bar[][] {
  const at = (percentile: number) => histograms.map((each) => each.getValueAtPercentile(percentile));
  const most = histograms.length > 1 ? MOST_SHARED_EDGES : MOST_EDGES;
  const edges = edgesBetween(Math.min(...at(1)), Math.max(...at(99.9)), tickNs, most);
  const all = histograms.map((histogram) => barsBetween(edges, histogram));
  return all.every((bars) => bars.at(-1)?.share === 0) ? all.map((bars) => bars.slice(0, -1)) : all;
}
