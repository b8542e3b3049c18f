// The three ways to drive operations against the clock: flat out, timed one by one, and at a fixed rate.
import { performance } from 'node:perf_hooks';
import type { Histogram } from 'hdr-histogram-js';
import { heartbeat } from '../workers/serve.js';
import type { StartBarrier } from '../workers/start-barrier.js';

/** Runs up to `count` operations and returns how many. Fewer means that there are no more. */
export type RunOperations = (count: number) => number;

export interface LoopLimits {
  /** The most operations, and the most time. Either may be infinite. */
  quota: number;
  durationMs: number;
  barrier: StartBarrier;
}

// The clock is read once a chunk. Chunks grow while they are quick, so a slow subject still stops on time.
const MAX_CHUNK = 1024;
const QUICK_CHUNK_MS = 0.1;
const SLOW_CHUNK_MS = 1;

/** Runs operations back to back, in multiples of `unit`. Returns how many. */
export function flatOut(step: RunOperations, { quota, durationMs, barrier }: LoopLimits, unit = 1): number {
  let before = performance.now();
  const deadline = before + durationMs;
  let done = 0;
  for (let chunk = unit; done < quota; ) {
    const wanted = quota - done < chunk ? (quota - done) | 0 : chunk;
    const ran = step(wanted);
    done += ran;
    const now = performance.now();
    if (now >= deadline) barrier.finish();
    if (ran < wanted || barrier.finished) break;
    if (now - before < QUICK_CHUNK_MS && chunk < MAX_CHUNK) chunk *= 2;
    else if (now - before > SLOW_CHUNK_MS && chunk > unit) chunk >>= 1;
    before = now;
  }
  return done;
}

const stamps = new Float64Array(MAX_CHUNK + 1);

/** Wraps a step so that it records each operation's latency, which includes one clock read. */
export function timedStep(step: RunOperations, histogram: Histogram): RunOperations {
  return (count) => {
    let done = 0;
    while (done < count) {
      const wanted = Math.min(MAX_CHUNK, count - done);
      const ran = stampEach(step, wanted);
      for (let at = 0; at < ran; at++) histogram.recordValue(nanoseconds(stamps[at + 1] - stamps[at]));
      done += ran;
      if (ran < wanted) break;
    }
    return done;
  };
}

function stampEach(step: RunOperations, count: number): number {
  let ran = 0;
  stamps[0] = performance.now();
  while (ran < count && step(1) === 1) stamps[++ran] = performance.now();
  return ran;
}

export interface Arrivals {
  intervalMs: number;
  /** Staggers the threads, so that they do not all start at once. */
  offsetMs: number;
}

/**
 * Runs open loop: each operation is due at a fixed time, and its latency counts from then, however
 * late it starts. Returns how many ran.
 */
export function atRate(
  step: RunOperations,
  limits: LoopLimits,
  arrivals: Arrivals,
  histogram: Histogram,
): number {
  const { quota, durationMs, barrier } = limits;
  const { intervalMs, offsetMs } = arrivals;
  const start = performance.now();
  const planned = Math.min(quota, Math.ceil((durationMs - offsetMs) / intervalMs));
  const dueAt = (operation: number) => start + offsetMs + operation * intervalMs;
  let now = start;
  let done = 0;
  while (done < planned && now < start + durationMs && !barrier.finished) {
    const due = dueAt(done);
    if (now < due) waitUntil(due);
    if (step(1) === 0) return done;
    now = performance.now();
    histogram.recordValue(nanoseconds(now - due));
    done++;
  }
  const backlog = Math.min(planned, Math.ceil((now - dueAt(0)) / intervalMs)) - done;
  // Operations that were due and never started have waited too. Leaving them out would hide the worst of a stall.
  const group = Math.ceil(backlog / 1000);
  for (let first = 0; first < backlog; first += group) {
    const count = Math.min(group, backlog - first);
    histogram.recordValueWithCount(nanoseconds(now - dueAt(done + first + (count - 1) / 2)), count);
  }
  if (!barrier.finished) waitUntil(start + Math.min(durationMs, quota * intervalMs));
  return done;
}

const nap = new Int32Array(new SharedArrayBuffer(4));
const SPIN_MS = 2;
const LONGEST_NAP_MS = 20;

// Sleep is too coarse for the last stretch.
function waitUntil(time: number): void {
  for (let left = time - performance.now(); left > 0; left = time - performance.now()) {
    if (left <= SPIN_MS) continue;
    heartbeat.beat();
    Atomics.wait(nap, 0, 0, Math.min(LONGEST_NAP_MS, left - SPIN_MS));
  }
}

function nanoseconds(milliseconds: number): number {
  return Math.max(1, Math.round(milliseconds * 1e6));
}
