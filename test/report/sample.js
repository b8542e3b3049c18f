// Made-up results, for the tests of `report` and `gate`.
import { build, encodeIntoCompressedBase64 } from 'hdr-histogram-js';

export const SYSTEM = { node: 'v20.0.0', cpu: 'Test CPU', cores: 2 };

/** Five runs within `noise` of the median. */
export function estimate(median, noise = 0.01) {
  const runs = [-1, -0.5, 0, 0.5, 1].map((step) => median * (1 + step * noise));
  return { median, low: runs[0], high: runs[4], runs };
}

/** `counts` lists how often each time was seen, as `[nanoseconds, count]`. */
export function latency(counts) {
  const histogram = build({ bitBucketSize: 64 });
  for (const [value, count] of counts) histogram.recordValueWithCount(value, count);
  const [p50, p99, p999] = [50, 99, 99.9].map((percentile) => histogram.getValueAtPercentile(percentile));
  return { p50, p99, p999, max: histogram.maxValue, histogram: encodeIntoCompressedBase64(histogram) };
}

/** A row with only the fixed fields. */
export function row(subject, opsPerSec, more = {}) {
  const typical = Math.ceil(1e9 / opsPerSec);
  return {
    scenario: 'read-heavy',
    subject,
    threads: 2,
    params: { keys: 65536 },
    opCounts: { read: 980, insert: 10, remove: 10, update: 0 },
    opsPerSec: estimate(opsPerSec),
    latencyNs: latency([
      [typical, 9000],
      [3 * typical, 950],
      [20 * typical, 45],
      [900 * typical, 5],
    ]),
    ...more,
  };
}

export function allocatorRow(subject, opsPerSec, style, bufferSize) {
  const params = { style, iterations: 10_000_000, bufferSize, maxBuffers: 64 };
  return row(subject, opsPerSec, { scenario: 'ringal', params, opCounts: {}, latencyNs: undefined });
}

/** The text of a result file. */
export function resultFile(results, more = {}) {
  return JSON.stringify({ format: 1, seed: 7, system: SYSTEM, results, ...more }, null, 2);
}

export const TOUR = [
  row('fast', 20e6, { threads: 1 }),
  row('slow', 25e6, { threads: 1 }),
  row('private', 30e6, { threads: 1, sharing: 'none' }),
  row('fast', 40e6),
  row('slow', 4e6),
  row('private', 60e6, { sharing: 'none' }),
  ...['fixed', 'extendable'].flatMap((style) => [
    allocatorRow('ring', 20e6, style, 64),
    allocatorRow('heap', 10e6, style, 64),
    allocatorRow('ring', 5e6, style, 1024),
    allocatorRow('heap', 4.98e6, style, 1024),
  ]),
];
