// One thread of a map benchmark.
import type { Histogram } from 'hdr-histogram-js';
import type { Memory } from '../../../results/run.js';
import type { KeySpace, RingCursor } from '../../../scenario/key-space.js';
import type { MapWorkload } from '../../../scenario/workload.js';
import type { MapOperations, ValueType } from '../../../subjects/contract/index.js';
import { InvalidResult } from '../../../workers/fault.js';
import { attachment, serveCrew } from '../../../workers/life-cycle.js';
import { pulse } from '../../../workers/serve.js';
import { StartLine, sharedNow } from '../../../workers/start-barrier.js';
import { flatOut, onSchedule, type RunOperations, timedStep } from '../../pacing.js';
import { Audit } from './audit.js';
import { Driver, type Materials } from './driver.js';
import { stringKeys } from './keys.js';
import { chooseMethods, missingMethod } from './methods.js';
import { prefill } from './prefill.js';
import { createValues } from './values.js';

export interface Job {
  workload: MapWorkload & { valueType: ValueType };
  space: KeySpace;
  thread: number;
  stream: Int32Array;
  scanLengths: Int32Array;
  batch: number | undefined;
}

/** A lap is the part of a round that runs on one map. */
export interface LapOrder {
  line: SharedArrayBuffer;
  parties: number;
  quota: number;
  durationMs: number;
  /** Whether each operation's latency is recorded. */
  timed: boolean;
  rate: number | undefined;
  /** Whether this thread's running out of keys ends the lap for all. */
  endTogether: boolean;
}

export interface LapReport {
  start: number;
  end: number;
  operations: number;
  /** By opcode. */
  counts: number[];
  cursor: RingCursor;
  /** Whether its share of the ring ran full or empty. */
  exhausted: boolean;
  memory: Memory;
}

const STATS_EVERY_MS = 2;

let job: Job;
let materials: Materials;
let driver: Driver | undefined;
let histogram: Histogram | undefined;

const current = () => attachment<MapOperations>();
// Loaded on demand: most of a gate's short-lived workers never need it.
const histograms = () => import('../../histogram.js');

function inBatches(step: RunOperations, size: number): RunOperations {
  const operations = current().operations as Required<MapOperations>;
  const batching = pulse.activity('batch');
  let wanted = 0;
  let ran = 0;
  const body = () => {
    ran = step(wanted);
  };
  return (count) => {
    let done = 0;
    do {
      wanted = Math.min(size, count - done);
      ran = -1;
      pulse.beat(batching);
      operations.batch(body);
      if (ran < 0) throw new InvalidResult('returned without calling the function that it was given');
      done += ran;
    } while (done < count && ran === wanted);
    return done;
  };
}

function sampleMemory(memory: Memory): void {
  pulse.enter('stats');
  const { bytesInUse, garbageBytes } = current().operations.stats?.() ?? {};
  if (Number.isFinite(bytesInUse)) memory.bytesInUse = bytesInUse;
  if (Number.isFinite(garbageBytes))
    memory.peakGarbageBytes = Math.max(memory.peakGarbageBytes ?? 0, garbageBytes as number);
}

function samplingMemory(step: RunOperations, memory: Memory): RunOperations {
  let due = 0;
  return (count) => {
    const ran = step(count);
    const now = performance.now();
    if (now >= due) {
      sampleMemory(memory);
      // However slow stats() is, it gets a small part of the time.
      due = now + Math.max(STATS_EVERY_MS, 20 * (performance.now() - now));
    }
    return ran;
  };
}

const methods = {
  prepare(given: Job) {
    job = given;
    const { workload, space, thread, stream, scanLengths } = job;
    const { keyType, keyStyle, valueType, valueSize = 0, distribution, validate } = workload;
    const strings =
      keyType === 'string' ? stringKeys(space.capacity, keyStyle, () => pulse.beat()) : undefined;
    const values = createValues(valueType, valueSize);
    materials = {
      space,
      thread,
      stream,
      scanLengths,
      strings,
      values,
      latest: distribution === 'latest',
      validate,
    };
  },

  /** Starts on the map that is open now. Returns why the subject must be skipped, if it must. */
  fill(): string | undefined {
    const { subject, operations } = current();
    const choice = chooseMethods(operations, job.space);
    driver = new Driver(subject, operations, choice, materials);
    const missing = missingMethod(operations, choice, job.workload, job.batch);
    return missing ?? (job.thread < job.space.threads ? prefill(driver, current()) : undefined);
  },

  async lap(order: LapOrder): Promise<LapReport> {
    const { parties, quota, durationMs, timed, rate, endTogether } = order;
    const { thread, batch, space } = job;

    const playing = driver as Driver;
    const line = new StartLine(order.line);
    const memory: Memory = {};
    if (timed) histogram ??= (await histograms()).newHistogram();

    let step: RunOperations = (count) => playing.run(count);
    if (histogram && !rate) step = timedStep(step, histogram);
    if (batch) step = inBatches(step, batch);
    // Only a latency pass can afford it: there it falls between the timed operations.
    if (histogram && !rate && thread === 0) step = samplingMemory(step, memory);
    const before = [...playing.counts];
    const stint = { quota, durationMs, line };

    line.wait(parties);
    const start = sharedNow();
    const operations =
      histogram && rate
        ? onSchedule(
            step,
            stint,
            { intervalMs: (1000 * space.threads) / rate, offsetMs: (1000 * thread) / rate },
            histogram,
          )
        : flatOut(step, stint, batch);
    const end = sharedNow();
    if (endTogether && playing.exhausted) line.finish();
    if (thread === 0) sampleMemory(memory);
    line.leave();

    const counts = before.map((earlier, opcode) => playing.counts[opcode] - earlier);
    counts[0] = operations - counts.reduce((sum, count) => sum + count);
    const { head, tail, present, exhausted } = playing;
    return { start, end, operations, counts, cursor: { head, tail, present }, exhausted, memory };
  },

  /** Plays the stalled reader: stops inside a read until the others have done their lap. */
  stall(memoryOfLine: SharedArrayBuffer, parties: number) {
    const { operations } = current();
    const line = new StartLine(memoryOfLine);
    const key = (driver as Driver).key(0);
    const standStill = () => {
      line.wait(parties);
      line.waitUntilLeft(parties - 1);
    };
    if (operations.hold) {
      pulse.enter('hold');
      const release = operations.hold(key);
      standStill();
      pulse.enter('hold');
      release();
    } else {
      pulse.enter('batch');
      operations.batch?.(() => {
        operations.get(key);
        standStill();
      });
    }
  },

  async takeHistogram(): Promise<string> {
    const encoded = (await histograms()).encodeHistogram(histogram as Histogram);
    histogram = undefined;
    return encoded;
  },

  audit(cursors: RingCursor[], budgetMs: number, last: boolean) {
    const audit = new Audit(driver as Driver, current(), job.workload.mix);
    audit.readBack(cursors, budgetMs);
    if (job.thread === 0) audit.count(cursors, last);
  },

  rewrite() {
    new Audit(driver as Driver, current(), job.workload.mix).rewrite();
  },

  /** Lets go of the map, so that its memory can be collected. */
  forget() {
    driver = undefined;
  },
};

export type MapWorkerApi = typeof methods;

serveCrew(methods);
