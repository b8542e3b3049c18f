// Stored latency histograms: reading them, adding them up, and cutting them into bars.
import { inflateSync } from 'node:zlib';
import { build, decodeFromCompressedBase64, type Histogram, type JsHistogram } from 'hdr-histogram-js';
import type { Bar } from './document.js';
import { formatNanoseconds } from './numbers.js';

const COMPRESSED_HEADER_BYTES = 8;
const HEADER_BYTES = 40;
const MOST_BYTES = 1 << 22;
// Counts are kept as doubles: merged runs pass 2^32 samples.
const COUNT_BITS = 64;

/** Throws on text that is not a whole histogram. */
export function decodeHistogram(base64: string): Histogram {
  // The library trusts the stated length, and would read on far past the end of damaged data.
  const compressed = Buffer.from(base64, 'base64').subarray(COMPRESSED_HEADER_BYTES);
  const plain = inflateSync(compressed, { maxOutputLength: MOST_BYTES });
  if (plain.readUInt32BE(4) > plain.length - HEADER_BYTES) throw new Error('it is cut off');
  return decodeFromCompressedBase64(base64, COUNT_BITS);
}

/** A row's histogram, unless it has none or no samples. */
export function histogramOf({ latencyNs }: { latencyNs?: { histogram?: string } }): Histogram | undefined {
  const histogram = latencyNs?.histogram ? decodeHistogram(latencyNs.histogram) : undefined;
  return histogram?.totalCount ? histogram : undefined;
}

function* bucketsOf(histogram: Histogram): Generator<{ value: number; count: number }> {
  const counts = histogram as JsHistogram;
  const last = counts.countsArrayIndex(histogram.maxValue);
  for (let index = 0; index <= last; index++) {
    const count = counts.getCountAtIndex(index);
    if (count > 0) yield { value: counts.valueFromIndex(index), count };
  }
}

/** Adds the counts bucket by bucket, at the finest precision among the parts. */
export function addHistograms(parts: readonly Histogram[]): Histogram {
  const digits = Math.max(...parts.map((part) => part.numberOfSignificantValueDigits));
  const sum = build({
    bitBucketSize: COUNT_BITS,
    numberOfSignificantValueDigits: digits as 1 | 2 | 3 | 4 | 5,
    lowestDiscernibleValue: Math.min(...parts.map((part) => (part as JsHistogram).lowestDiscernibleValue)),
    highestTrackableValue: Math.max(...parts.map((part) => part.highestTrackableValue)),
  });
  for (const part of parts) {
    for (const { value, count } of bucketsOf(part)) sum.recordValueWithCount(value, count);
  }
  return sum;
}

// Round numbers within a decade, from fine to coarse.
const LADDERS = [[1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 8], [1, 1.5, 2, 3, 5, 7], [1, 2, 5], [1, 3], [1]];
const DECADES = Array.from({ length: 16 }, (_, power) => 10 ** power);
const MOST_EDGES = 8;
const MARKS = { p50: 50, p99: 99, 'p99.9': 99.9 };

/** The finest round edges that span `from` to `to` in a few steps. */
function edgesBetween(from: number, to: number): number[] {
  let edges: number[] = [];
  for (const ladder of LADDERS) {
    const all = DECADES.flatMap((decade) => ladder.map((step) => Math.round(step * decade)));
    const end = all.find((edge) => edge > to) ?? to;
    edges = [...new Set(all)].filter((edge) => edge > from && edge <= end);
    if (edges.length <= MOST_EDGES) break;
  }
  return edges;
}

/** Bars on a log scale up to the 99.9th percentile, and one more for the rest. */
export function barsOf(histogram: Histogram): Bar[] {
  const edges = edgesBetween(histogram.getValueAtPercentile(1), histogram.getValueAtPercentile(99.9));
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
  return bars.at(-1)?.share === 0 ? bars.slice(0, -1) : bars;
}
