// Runs the rounds of a map workload on one subject's workers.

import type { Histogram } from 'hdr-histogram-js';
import { placeGroups } from '../../../scenario/groups.js';
import { type KeySpace, keySpaceOf, type RingCursor } from '../../../scenario/key-space.js';
import { OPERATION_OF, scanLengths } from '../../../scenario/stream.js';
import { groupsOf, type MapWorkload, OPERATIONS } from '../../../scenario/workload.js';
import type { CreateContext, KeyType, RunValueType } from '../../../subjects/contract/index.js';
import type { WorkerPool } from '../../../workers/pool.js';
import { createStartBarrier } from '../../../workers/start-barrier.js';
import {
  type Benchmark,
  type BenchmarkOptions,
  type GroupRound,
  openBenchmark,
  type Pass,
  type Round,
  type RoundLimits,
  runContext,
  Unsupported,
} from '../../benchmark.js';
import { mergeMemory, spanOf, waitOf } from '../../tally.js';
import { type ThreadPace, threadPaces } from '../../thread-paces.js';
import { histogramFrom, type ThreadLatencies } from './latencies.js';
import type { MapWorkerApi, SegmentOrder, SegmentReport } from './worker.js';

/** A workload whose subjects have settled its types. */
export type TypedMapWorkload = MapWorkload & { keyType: KeyType; valueType: RunValueType };

export interface MapJob {
  workload: TypedMapWorkload;
  /** One for each thread. */
  streams: Int32Array[];
  batch: number | undefined;
}

const WORKER = new URL('./worker.js', import.meta.url);
const INT_BYTES = 4;
const FINAL_AUDIT_MS = 1000;
/** A timed round gives up on fresh maps once making them has taken this many times its duration. */
const SETUP_ALLOWANCE = 10;
const COLLECT_EVERY_BYTES = 2 ** 26;

export function openMapBenchmark(job: MapJob, options: BenchmarkOptions): Promise<Benchmark> {
  const { workload, streams, batch } = job;
  const { keyType, valueType, valueSize = INT_BYTES, keys, initialCapacity = keys } = workload;
  const space = keySpaceOf(workload, streams.length);
  const threads = space.threads + (workload.stalledReader ? 1 : 0);
  const context = runContext(options, {
    capacity: space.capacity,
    threads,
    initialCapacity,
    keyType,
    valueType,
    valueSize,
  });
  return openBenchmark<MapWorkerApi>(options, WORKER, threads, async (pool) => {
    const lengths = scanLengths(workload, options.seed);
    const mixes = placeGroups(groupsOf(workload), space.threads).flatMap(({ threads, mix }) =>
      Array(threads).fill(mix),
    );
    await pool.all('prepare', (thread) => {
      const at = thread % space.threads;
      return [{ workload, space, thread, mix: mixes[at], stream: streams[at], scanLengths: lengths, batch }];
    });
    const benchmark = new MapBenchmark(pool, workload, space, context);
    await benchmark.openMap();
    return benchmark;
  });
}

function wholeOf(threads: readonly ThreadLatencies[]): Histogram {
  return histogramFrom(threads.flatMap(({ byOperation }) => Object.values(byOperation)));
}

function addTime(tally: Round | GroupRound, threads: SegmentReport[]): void {
  tally.elapsedMs += spanOf(threads);
  tally.waitedMs = (tally.waitedMs ?? 0) + waitOf(threads);
}

class MapBenchmark {
  /** Where each thread's last segment left the open map. Absent while the map is as it was filled. */
  private cursors: RingCursor[] | undefined;
  private droppedBytes = 0;

  constructor(
    private readonly pool: WorkerPool<MapWorkerApi>,
    private readonly workload: MapWorkload,
    private readonly space: KeySpace,
    private readonly context: CreateContext,
  ) {}

  get startsAfresh(): boolean {
    return this.space.trend !== 'steady';
  }

  /** The threads that run the stream: all but a stalled reader. */
  private get runners() {
    return this.pool.threads.slice(0, this.space.threads);
  }

  private get groups() {
    return placeGroups(groupsOf(this.workload), this.space.threads);
  }

  async openMap(): Promise<void> {
    await this.pool.open(this.context);
    const refusal = (await this.pool.all('fill', () => [])).find(Boolean);
    if (refusal) throw new Unsupported(refusal);
  }

  async round(pass: Pass, limits: RoundLimits = {}): Promise<Round> {
    const { workload, groups } = this;
    const ops = limits.durationMs === undefined ? workload.ops : undefined;
    const durationMs = limits.durationMs ?? workload.durationMs ?? Infinity;
    const allowedMs = Math.min(durationMs, limits.cutAfterMs ?? Infinity);
    const patienceMs = (ops === undefined ? durationMs : (limits.cutAfterMs ?? Infinity)) * SETUP_ALLOWANCE;
    const opCounts = Object.fromEntries(OPERATIONS.map((name) => [name, 0]));
    const round: Round = { operations: 0, elapsedMs: 0, opCounts };
    const tallies = groups.map(({ name = '' }): GroupRound => ({ name, operations: 0, elapsedMs: 0 }));
    const partOf = <Part>(threads: Part[], at: number) =>
      threads.slice(groups[at].first, groups[at + 1]?.first);

    const paces = threadPaces(groups, typeof ops === 'number' ? ops : Infinity, limits.flatOut);
    const leaders = paces.filter(({ leads }) => leads);
    const timed = pass === 'latency' || paces.every(({ arrivals }) => arrivals);
    const pace = {
      timed,
      endTogether: ops === undefined,
      leaders: leaders.length,
      sampler: paces.findIndex(({ arrivals }) => !arrivals),
    };
    const began = performance.now();
    for (let more = true; more; ) {
      const segments = await this.segment({ ...pace, durationMs: allowedMs - round.elapsedMs }, paces);
      addTime(
        round,
        segments.filter((_, thread) => paces[thread].leads),
      );
      for (const [thread, { operations, counts, memory }] of segments.entries()) {
        paces[thread].quota -= operations;
        round.operations += operations;
        round.memory = mergeMemory(round.memory, memory);
        for (const [opcode, count] of counts.entries()) opCounts[OPERATION_OF[opcode]] += count;
      }
      for (const [at, tally] of tallies.entries()) {
        addTime(tally, partOf(segments, at));
        for (const { operations } of partOf(segments, at)) tally.operations += operations;
      }
      const complete =
        ops === 'fill'
          ? segments.every((segment) => segment.exhausted)
          : leaders.every(({ quota }) => quota === 0);
      const timeLeft = round.elapsedMs < allowedMs && segments.some((segment) => segment.exhausted);
      more = !complete && timeLeft && performance.now() - began < patienceMs;
      round.cutShort = !complete && (timeLeft || allowedMs < durationMs);
    }

    if (workload.groups) round.groups = tallies;
    if (!timed) return round;
    const taken = await this.pool.all('takeLatencies', () => [], this.runners);
    for (const [at, group] of round.groups?.entries() ?? []) group.histogram = wholeOf(partOf(taken, at));
    const byOperation = OPERATIONS.filter((name) => workload.mix[name] > 0).map((name) => [
      name,
      histogramFrom(taken.map(({ byOperation }) => byOperation[name] ?? [])),
    ]);
    return {
      ...round,
      histogram: wholeOf(taken),
      histogramByOperation: Object.fromEntries(byOperation),
      lateness: histogramFrom(taken.map(({ lateness }) => lateness)),
    };
  }

  finish(): Promise<void> {
    return this.closeMap(FINAL_AUDIT_MS);
  }

  private async segment(
    pace: Omit<SegmentOrder, 'barrier' | 'parties' | keyof ThreadPace>,
    paces: ThreadPace[],
  ): Promise<SegmentReport[]> {
    // A map that grows or shrinks is not the one that the workload describes for a second segment.
    if (this.cursors && this.startsAfresh) await this.replaceMap();
    const { threads } = this.pool;
    const order = { ...pace, barrier: createStartBarrier(), parties: threads.length };
    const running = Promise.all(
      this.runners.map((runner, at) => runner.call('segment', [{ ...order, ...paces[at] }])),
    );
    const stalling = threads[this.space.threads]?.call('stall', [order.barrier, order.parties]);
    const [segments] = await this.pool.watch(Promise.all([running, stalling]));

    this.cursors = segments.map(({ cursor }) => cursor);
    // A steady map gets a full audit at the end. Any other is about to go.
    await this.audit(spanOf(segments) * (this.space.trend === 'steady' ? 0.1 : 1), false);
    return segments;
  }

  private async audit(budgetMs: number, last: boolean): Promise<void> {
    const { cursors, pool, runners } = this;
    if (!cursors || !this.workload.validate) return;
    await pool.all('audit', () => [cursors, budgetMs, last], runners);
    if (last) for (const { first } of this.groups) await pool.watch(runners[first].call('rewrite', []));
  }

  private async closeMap(auditMs?: number): Promise<void> {
    if (auditMs !== undefined) await this.audit(auditMs, true);
    this.cursors = undefined;
    await this.pool.all('forget', () => []);
    await this.pool.close();
  }

  private async replaceMap(): Promise<void> {
    await this.closeMap();
    // A guess at what the map held. Small maps are collected in groups.
    this.droppedBytes += 2 ** 22 + this.space.capacity * (this.context.valueSize + 64);
    if (this.droppedBytes >= COLLECT_EVERY_BYTES) {
      this.droppedBytes = 0;
      await this.pool.collectGarbage();
    }
    await this.openMap();
  }
}
