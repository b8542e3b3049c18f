/** Milliseconds on a clock that all threads share, unlike `performance.now`. */
export function sharedNow(): number {
  return Number(process.hrtime.bigint()) / 1e6;
}

/** The processor time that all threads of this process have used, in milliseconds. */
export function processorMs(): number {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1000;
}

const PROBES = 500;
const MOST_PROBES = 1e6;
const LEAST_STEPS = 3;
/** A tick that is no whole number of nanoseconds shows as neighbouring lengths, up to this far apart. */
const ROUNDING_NS = 2;

let resolution: number | undefined;

/** The tick of this thread's `performance.now`, in nanoseconds. It is measured at the first call. */
export function clockResolutionNs(): number {
  resolution ??= measureResolution();
  return resolution;
}

// A read may take longer than a tick, so the shortest time seen is not the tick. But every time seen is
// a multiple of it, so it is the least gap between them.
function measureResolution(): number {
  const seen = new Set([0]);
  let before = performance.now();
  for (let probe = 0, steps = 0; probe < PROBES || (steps < LEAST_STEPS && probe < MOST_PROBES); probe++) {
    for (let delay = probe % 32; delay > 0; delay--) seen.has(delay);
    const now = performance.now();
    if (now > before) steps++;
    seen.add(Math.round((now - before) * 1e6));
    before = now;
  }
  const times = [...seen].sort((a, b) => a - b);
  const dense = times.some((time, at) => times[at + ROUNDING_NS + 1] === time + ROUNDING_NS + 1);
  const starts = times.filter((time, at) => at === 0 || time - times[at - 1] > ROUNDING_NS);
  const gaps = starts.slice(1).map((time, at) => time - starts[at]);
  const single = gaps.filter((gap) => gap <= Math.min(...gaps) + 2 * ROUNDING_NS);
  if (dense || single.length === 0) return 1;
  return Math.round(single.reduce((sum, gap) => sum + gap) / single.length);
}
