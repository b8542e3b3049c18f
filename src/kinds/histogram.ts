// Latency histograms, in nanoseconds with three significant digits.
import {
  build,
  decodeFromCompressedBase64,
  encodeIntoCompressedBase64,
  type Histogram,
} from 'hdr-histogram-js';

// Sized ahead for any likely latency, so that recording seldom allocates.
const HIGHEST_NS = 60e9;

export function newHistogram(): Histogram {
  return build({ bitBucketSize: 64, highestTrackableValue: HIGHEST_NS, numberOfSignificantValueDigits: 3 });
}

export function encodeHistogram(histogram: Histogram): string {
  return encodeIntoCompressedBase64(histogram);
}

export function decodeHistogram(encoded: string): Histogram {
  return decodeFromCompressedBase64(encoded, 64);
}

export function mergeHistograms(histograms: readonly Histogram[]): Histogram {
  const sum = newHistogram();
  for (const histogram of histograms) sum.add(histogram);
  return sum;
}
