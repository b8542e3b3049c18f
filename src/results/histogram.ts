// Latency histograms, in nanoseconds: making them, storing them, and adding them up.
import { inflateSync } from 'node:zlib';
import {
  build,
  decodeFromCompressedBase64,
  encodeIntoCompressedBase64,
  type Histogram,
  type JsHistogram,
} from 'hdr-histogram-js';

const COMPRESSED_HEADER_BYTES = 8;
const HEADER_BYTES = 40;
const DIGITS_AT = 12;
const HIGHEST_AT = 24;
/** Reading a byte takes about as long as making this many buckets. */
const BUCKETS_PER_BYTE = 4;
const MOST_BYTES = 1 << 22;
// Counts are kept as doubles: merged runs pass 2^32 samples.
const COUNT_BITS = 64;
// Sized ahead for any likely latency, so that recording seldom allocates.
const HIGHEST_NS = 60e9;

export function newHistogram(): Histogram {
  return build({
    bitBucketSize: COUNT_BITS,
    highestTrackableValue: HIGHEST_NS,
    numberOfSignificantValueDigits: 3,
  });
}

export function encodeHistogram(histogram: Histogram): string {
  return encodeIntoCompressedBase64(histogram);
}

function inflated(base64: string): Buffer {
  // The library trusts the stated length, and would read on far past the end of damaged data.
  const compressed = Buffer.from(base64, 'base64').subarray(COMPRESSED_HEADER_BYTES);
  const plain = inflateSync(compressed, { maxOutputLength: MOST_BYTES });
  if (plain.readUInt32BE(4) > plain.length - HEADER_BYTES) throw new Error('it is cut off');
  return plain;
}

/** About how many buckets decoding would make or read, by the header. Undefined if there is none. */
export function unpackedSize(base64: string): number | undefined {
  try {
    const plain = inflated(base64);
    const doublings = Math.log2(Number(plain.readBigUInt64BE(HIGHEST_AT)) + 2);
    return 10 ** plain.readUInt32BE(DIGITS_AT) * doublings + BUCKETS_PER_BYTE * plain.length;
  } catch {
    return undefined;
  }
}

/** Throws on text that is not a whole histogram. */
export function decodeHistogram(base64: string): Histogram {
  inflated(base64);
  return decodeFromCompressedBase64(base64, COUNT_BITS);
}

/** Whether the text is a whole histogram, or empty. */
export function isHistogram(base64: string): boolean {
  try {
    return base64 === '' || decodeHistogram(base64).totalCount >= 0;
  } catch {
    return false;
  }
}

/** A row's histogram, unless it has none or no samples. */
export function histogramOf({ latencyNs }: { latencyNs?: { histogram?: string } }): Histogram | undefined {
  const histogram = latencyNs?.histogram ? decodeHistogram(latencyNs.histogram) : undefined;
  return histogram?.totalCount ? histogram : undefined;
}

/** The lowest value and the count of each bucket that is not empty. */
export function* bucketsOf(histogram: Histogram): Generator<{ value: number; count: number }> {
  const counts = histogram as JsHistogram;
  const last = counts.countsArrayIndex(histogram.maxValue);
  for (let index = 0; index <= last; index++) {
    const count = counts.getCountAtIndex(index);
    if (count > 0) yield { value: counts.valueFromIndex(index), count };
  }
}

/** The sum of histograms that `newHistogram` made. */
export function mergeHistograms(histograms: readonly Histogram[]): Histogram {
  const sum = newHistogram();
  for (const histogram of histograms) sum.add(histogram);
  return sum;
}

/** The sum of stored histograms, bucket by bucket, at the finest precision among the parts. */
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
