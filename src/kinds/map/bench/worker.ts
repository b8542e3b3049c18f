// One thread of a map benchmark.

import { type Span, startSpan } from '../../../platform/scheduler.js';
import type { Memory } from '../../../results/run.js';
import { drawsAges } from '../../../scenario/distributions.js';
import type { KeySpace, RingCursor } from '../../../scenario/key-space.js';
import type { MapWorkload, Mix } from '../../../scenario/workload.js';
import type { MapOperations, RunValueType } from '../../../subjects/contract/index.js';
import { InvalidResult } from '../../../workers/fault.js';
import { attachment, servePool } from '../../../workers/life-cycle.js';
import { heartbeat } from '../../../workers/serve.js';
import { StartBarrier } from '../../../workers/start-barrier.js';
import { KINDS } from '../../index.js';
import { andThen, isPromise, type MaybePromise } from '../../maybe-async.js';
import { atRate, flatOut, type RunOperations, timedStep } from '../../pacing.js';
import type { ThreadPace } from '../../thread-paces.js';
import { Audit } from './audit.js';
import { Driver, type ThreadInputs } from './driver.js';
import { stringKeys } from './keys.js';
import type { OperationLatencies, ThreadLatencies } from './latencies.js';
import { canRemove, chooseMethods, missingMethod } from './methods.js';
import { prefill } from './prefill.js';
import { createValues } from './values.js';

export interface ThreadJob {
  workload: MapWorkload & { valueType: RunValueType };
  space: KeySpace;
  thread: number;
  /** That of its group. */
  mix: Mix;
  stream: Int32Array;
  scanLengths: Int32Array;
  batch: number | undefined;
}

/** A segment is the part of a round that runs on one map. */
export interface SegmentOrder extends ThreadPace {
  barrier: SharedArrayBuffer;
  parties: number;
  /** How many threads lead. */
  leaders: number;
  durationMs: number;
  /** Whether each operation's latency is recorded. */
  timed: boolean;
  /** The thread that looks at the subject's memory during a latency pass. */
  sampler: number;
  /** Whether this thread's running out of keys ends the segment for all. */
  endTogether: boolean;
}

export interface SegmentReport extends Span {
  operations: number;
  /** By opcode. */
  counts: number[];
  cursor: RingCursor;
  /** Whether its share of the ring ran full or empty. */
  exhausted: boolean;
  memory: Memory;
}

const STATS_EVERY_MS = 2;

let job: ThreadJob;
let inputs: ThreadInputs;
let driver: Driver | undefined;
let latencies: OperationLatencies | undefined;

const current = () => attachment<MapOperations>();

function inBatches(step: RunOperations, size: number): RunOperations {
  const operations = current().operations as Required<MapOperations>;
  const batching = heartbeat.activity('batch');
  let wanted = 0;
  let ran: MaybePromise<number> = 0;
  // It returns a promise where an operation has, for `batch` to wait for.
  const body = () => {
    ran = step(wanted);
    return ran;
  };
  const runBatch = (most: number): MaybePromise<number> => {
    wanted = Math.min(size, most);
    ran = -1;
    heartbeat.beat(batching);
    const answer: unknown = operations.batch(body);
    return isPromise(answer) ? andThen(answer, outcome) : outcome();
  };
  const outcome = (): MaybePromise<number> => {
    if (ran === -1) throw new InvalidResult('returned without calling the function that it was given');
    return ran;
  };
  const goOn = (count: number, before: number, last: number): MaybePromise<number> => {
    let done = before + last;
    for (let made = last; done < count && made === wanted; done += made) {
      const batch = runBatch(count - done);
      if (isPromise(batch)) return batch.then(goOn.bind(undefined, count, done));
      made = batch;
    }
    return done;
  };
  return (count) => {
    wanted = 0;
    return goOn(count, 0, 0);
  };
}

function sampleMemory(memory: Memory): MaybePromise<void> {
  heartbeat.enter('stats');
  return andThen(current().operations.stats?.(), (stats) => {
    const { bytesInUse, garbageBytes } = stats ?? {};
    if (Number.isFinite(bytesInUse)) memory.bytesInUse = bytesInUse;
    if (Number.isFinite(garbageBytes))
      memory.peakGarbageBytes = Math.max(memory.peakGarbageBytes ?? 0, garbageBytes as number);
  });
}

function samplingMemory(step: RunOperations, memory: Memory): RunOperations {
  let due = 0;
  const sample = (ran: number): MaybePromise<number> => {
    const now = performance.now();
    if (now < due) return ran;
    return andThen(sampleMemory(memory), () => {
      // However slow stats() is, it gets a small part of the time.
      due = now + Math.max(STATS_EVERY_MS, 20 * (performance.now() - now));
      return ran;
    });
  };
  return (count) => andThen(step(count), sample);
}

const methods = {
  prepare(given: ThreadJob) {
    job = given;
    const { workload, space, thread, stream, scanLengths } = job;
    const { keyType, valueType, valueSize = 0, distribution, validate } = workload;
    const stringKey =
      keyType === 'string' ? stringKeys(space.capacity, workload, () => heartbeat.beat()) : undefined;
    const values = createValues(valueType, valueSize, { thread, capacity: space.capacity });
    inputs = {
      space,
      thread,
      stream,
      scanLengths,
      stringKey,
      values,
      latest: drawsAges(distribution),
      validate,
    };
  },

  removes: (): boolean => canRemove(current().operations),

  /** Starts on the map that is open now. Returns why the subject must be skipped, if it must. */
  fill(): MaybePromise<string | undefined> {
    const { operations } = current();
    const choice = chooseMethods(operations, job.space);
    driver = new Driver(operations, choice, inputs);
    const missing = missingMethod(operations, choice, { ...job.workload, mix: job.mix }, job.batch);
    return missing ?? (job.thread < job.space.threads ? prefill(driver, current()) : undefined);
  },

  async segment(order: SegmentOrder): Promise<SegmentReport> {
    const { parties, quota, durationMs, timed, arrivals, endTogether, leaders, sampler } = order;
    const { thread, batch } = job;

    const running = driver as Driver;
    const barrier = new StartBarrier(order.barrier);
    const memory: Memory = {};
    if (timed) {
      // Loaded on demand: most of a gate's short-lived workers never need it.
      latencies ??= new (await import('./latencies.js')).OperationLatencies(job.stream, job.mix);
      latencies.position = running.position;
    }

    let step: RunOperations = (count) => running.run(count);
    if (latencies && !arrivals) step = timedStep(step, latencies);
    if (batch) step = inBatches(step, batch);
    // Only a latency pass can afford it: there it falls between the timed operations.
    if (latencies && thread === sampler) step = samplingMemory(step, memory);
    const before = [...running.counts];
    const limits = { quota, durationMs, barrier };

    barrier.wait(parties);
    const endSpan = startSpan();
    const operations = await (arrivals
      ? atRate(step, limits, arrivals, latencies, latencies?.lateness)
      : flatOut(step, limits, batch));
    const span = endSpan();
    if (endTogether && running.exhausted) barrier.finish();
    if (thread === 0) await sampleMemory(memory);
    barrier.leave();
    if (leaders < job.space.threads && barrier.left >= leaders) barrier.finish();

    const counts = before.map((earlier, opcode) => running.counts[opcode] - earlier);
    counts[0] = operations - counts.reduce((sum, count) => sum + count);
    const { head, tail, present, exhausted } = running;
    return { ...span, operations, counts, cursor: { head, tail, present }, exhausted, memory };
  },

  /** Plays the stalled reader: stops inside a read until the others have done their segment. */
  async stall(barrierMemory: SharedArrayBuffer, parties: number) {
    const { operations } = current();
    const barrier = new StartBarrier(barrierMemory);
    const key = (driver as Driver).key(0);
    const standStill = () => {
      barrier.wait(parties);
      barrier.waitUntilLeft(parties - 1);
    };
    if (operations.hold) {
      heartbeat.enter('hold');
      const release = await operations.hold(key);
      standStill();
      heartbeat.enter('hold');
      await release();
    } else {
      heartbeat.enter('batch');
      await operations.batch?.(() => andThen(operations.get(key), standStill));
    }
  },

  takeLatencies(): ThreadLatencies {
    const taken = (latencies as OperationLatencies).buckets();
    latencies = undefined;
    return taken;
  },

  async audit(cursors: RingCursor[], budgetMs: number, last: boolean) {
    const audit = new Audit(driver as Driver, current(), job.workload.mix);
    await audit.readBack(cursors, budgetMs);
    if (job.thread === 0) await audit.count(cursors, last);
  },

  rewrite() {
    return new Audit(driver as Driver, current(), job.mix).rewrite();
  },

  /** Lets go of the map, so that its memory can be collected. */
  forget() {
    driver = undefined;
  },
};

export type MapWorkerApi = typeof methods;

servePool(KINDS, methods);
