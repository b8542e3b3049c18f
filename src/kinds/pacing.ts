// The three ways to drive operations against the clock: flat out, timed one by one, and at a fixed rate.
import { performance } from 'node:perf_hooks';
import type { Histogram } from 'hdr-histogram-js';
import { clockResolutionNs } from '../platform/clock.js';
import type { StartBarrier } from '../workers/start-barrier.js';
import { isPromise, type MaybePromise, type Steps, steps } from './maybe-async.js';

/** Runs up to `count` operations and returns how many. Fewer means that there are no more. */
export type RunOperations = (count: number) => MaybePromise<number>;

/** Takes the latency of each operation in turn, in nanoseconds. A histogram will do. */
export type Recorder = Pick<Histogram, 'recordValue' | 'recordValueWithCount'>;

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
export function flatOut(step: RunOperations, limits: LoopLimits, unit = 1): MaybePromise<number> {
  return steps(inChunks(step, limits, unit));
}

function* inChunks(
  step: RunOperations,
  { quota, durationMs, barrier }: LoopLimits,
  unit: number,
): Steps<number> {
  let before = performance.now();
  const deadline = before + durationMs;
  let done = 0;
  for (let chunk = unit; done < quota; ) {
    const wanted = quota - done < chunk ? (quota - done) | 0 : chunk;
    const ran: number = yield step(wanted);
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
/** The operation after the last stamp, if it returned a promise. */
let unfinished: Promise<number> | undefined;

/** Wraps a step so that it records each operation's latency, which includes one clock read. */
export function timedStep(step: RunOperations, latencies: Recorder): RunOperations {
  return (count) => {
    let done = 0;
    while (done < count) {
      const wanted = Math.min(MAX_CHUNK, count - done);
      const ran = stampEach(step, wanted);
      for (let at = 0; at < ran; at++) latencies.recordValue(nanoseconds(stamps[at + 1] - stamps[at]));
      done += ran;
      if (unfinished) return timeLater(step, latencies, stamps[ran], done, count);
      if (ran < wanted) break;
    }
    return done;
  };
}

function stampEach(step: RunOperations, count: number): number {
  let ran = 0;
  stamps[0] = performance.now();
  while (ran < count) {
    const made = step(1);
    if (made !== 1) {
      if (isPromise(made)) unfinished = made;
      break;
    }
    stamps[++ran] = performance.now();
  }
  return ran;
}

/** Times the unfinished operation, which began at `since`, and those from there up to `count`. */
async function timeLater(
  step: RunOperations,
  latencies: Recorder,
  since: number,
  first: number,
  count: number,
) {
  let made: MaybePromise<number> = unfinished as Promise<number>;
  unfinished = undefined;
  for (let done = first, start = since; ; start = performance.now(), made = step(1)) {
    if ((isPromise(made) ? await made : made) === 0) return done;
    latencies.recordValue(nanoseconds(performance.now() - start));
    if (++done === count) return done;
  }
}

export interface Arrivals {
  intervalMs: number;
  /** Staggers the threads, so that they do not all start at once. */
  offsetMs: number;
}

/**
 * Runs open loop: each operation is due at a fixed time, and its latency counts from then, however long
 * those before it keep it waiting. Returns how many ran.
 *
 * This thread may itself wake late, which is no fault of the subject's. So latencies are taken on a clock
 * that is set back by that much, until the thread has caught up, and `lateness` is told of it.
 */
export function atRate(...given: Parameters<typeof onTime>): MaybePromise<number> {
  return steps(onTime(...given));
}

function* onTime(
  step: RunOperations,
  limits: LoopLimits,
  arrivals: Arrivals,
  latencies?: Recorder,
  lateness?: Recorder,
): Steps<number> {
  const { quota, durationMs, barrier } = limits;
  const { intervalMs, offsetMs } = arrivals;
  const start = performance.now();
  const planned = Math.min(quota, Math.ceil((durationMs - offsetMs) / intervalMs));
  const dueAt = (operation: number) => start + offsetMs + operation * intervalMs;
  let late = 0;
  let now = start;
  let done = 0;
  let told = 0;
  // Once for all the operations since the last wait, so that it costs a busy thread nothing.
  const tellLateness = () => {
    if (done > told) lateness?.recordValueWithCount(nanoseconds(late), done - told);
    told = done;
  };
  while (done < planned && now < start + durationMs && !barrier.finished) {
    const due = dueAt(done);
    if (now <= due) {
      tellLateness();
      late = waitUntil(due, barrier) - due;
    }
    const made = late < 0 ? 0 : step(1);
    if ((isPromise(made) ? yield made : made) === 0) {
      tellLateness();
      return done;
    }
    now = performance.now() - late;
    latencies?.recordValue(nanoseconds(now - due));
    done++;
  }
  tellLateness();
  const backlog = Math.min(planned, Math.ceil((now - dueAt(0)) / intervalMs)) - done;
  // Operations that were due and never started have waited too. Leaving them out would hide the worst of a stall.
  const group = Math.ceil(backlog / 1000);
  for (let first = 0; first < backlog; first += group) {
    const count = Math.min(group, backlog - first);
    latencies?.recordValueWithCount(nanoseconds(now - dueAt(done + first + (count - 1) / 2)), count);
  }
  waitUntil(start + Math.min(durationMs, quota * intervalMs), barrier);
  return done;
}

const LONGEST_NAP_MS = 20;
const LONGEST_SPIN_MS = 40;
/** Sleep is too coarse for this last stretch. It grows with the worst oversleep: some timers tick every 15.6 ms. */
let spinMs = 2;

/** Returns the time at which it stopped waiting. That is before `time` only if the round is over. */
function waitUntil(time: number, barrier: StartBarrier): number {
  let now = performance.now();
  while (now < time && !barrier.finished) {
    const napMs = Math.min(LONGEST_NAP_MS, time - now - spinMs);
    const before = now;
    if (napMs > 0) barrier.sleep(napMs);
    now = performance.now();
    if (napMs > 0) spinMs = Math.max(spinMs, Math.min(LONGEST_SPIN_MS, 1.5 * (now - before - napMs)));
  }
  return now;
}

// What the clock shows as no time at all took less than a tick, which is all that can be said of it.
export function nanoseconds(milliseconds: number): number {
  return Math.max(clockResolutionNs(), Math.round(milliseconds * 1e6));
}
