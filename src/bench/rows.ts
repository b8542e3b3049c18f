// Adds up a subject's rounds, and makes a row of the result from them.
import type { Histogram } from 'hdr-histogram-js';
import type { Round } from '../kinds/benchmark.js';
import type { Participant } from '../kinds/cell.js';
import { mergeMemory } from '../kinds/tally.js';
import type { ReferenceSample } from '../platform/reference-loop.js';
import { estimate } from '../results/estimate.js';
import { encodeHistogram, newHistogram } from '../results/histogram.js';
import type { Latency, Memory, Row } from '../results/run.js';
import { withoutUndefined } from '../results/without-undefined.js';
import type { Cell } from './cells.js';

export function opsPerSecond({ operations, elapsedMs }: Pick<Round, 'operations' | 'elapsedMs'>): number {
  return (operations * 1000) / elapsedMs;
}

/** One figure of each run, with the fork that made it. */
class Runs {
  private readonly figures: number[] = [];
  private readonly forks = new Map<number, number>();

  add(figure: number, fork: number): void {
    this.figures.push(Number(figure.toPrecision(9)));
    this.forks.set(fork, (this.forks.get(fork) ?? 0) + 1);
  }

  estimate(convert = (figure: number) => figure) {
    return estimate(this.figures.map(convert), [...this.forks.values()]);
  }
}

/** Histograms are large, so each round's is added at once and let go. */
class Latencies {
  private sum: Histogram | undefined;
  private readonly worst: number[] = [];

  add(histogram: Histogram | undefined): void {
    if (!histogram?.totalCount) return;
    this.sum ??= newHistogram();
    this.sum.add(histogram);
    this.worst.push(histogram.getValueAtPercentile(100));
  }

  summary(): Latency | undefined {
    const { sum } = this;
    if (!sum) return undefined;
    const [p50, p99, p999, max] = [50, 99, 99.9, 100].map((percent) => sum.getValueAtPercentile(percent));
    return { p50, p99, p999, max, worst: estimate(this.worst), histogram: encodeHistogram(sum) };
  }
}

function sharesOf(counts: number[]): number[] {
  const total = counts.reduce((sum, count) => sum + count) || 1;
  return counts.map((count) => Number((count / total).toPrecision(6)));
}

function entryOf<Value>(map: Map<string, Value>, name: string, make: () => Value): Value {
  return map.get(name) ?? (map.set(name, make()).get(name) as Value);
}

export class RowTally {
  private readonly rates = new Runs();
  private readonly opCounts: Record<string, number> = {};
  private readonly references: ReferenceSample[][] = [];
  private readonly latencies = new Latencies();
  private readonly byOperation = new Map<string, Latencies>();
  private readonly lateness = new Latencies();
  private readonly groups = new Map<string, { rates: Runs; latencies: Latencies }>();
  private byThread: number[] | undefined;
  private memory: Memory | undefined;
  private cutShort = false;

  constructor(
    private readonly cell: Cell,
    private readonly participant: Participant,
  ) {}

  /** Adds a round of the throughput pass, and the reference loop that each thread ran after it. */
  addThroughput(round: Round, fork: number, references: ReferenceSample[]): void {
    this.rates.add(opsPerSecond(round), fork);
    for (const group of round.groups ?? []) this.group(group.name).rates.add(opsPerSecond(group), fork);
    for (const [name, count] of Object.entries(round.opCounts))
      this.opCounts[name] = (this.opCounts[name] ?? 0) + count;
    this.byThread = round.threadOperations?.map((count, thread) => count + (this.byThread?.[thread] ?? 0));
    this.references.push(references);
    this.cutShort ||= round.cutShort ?? false;
    this.addLatency(round);
  }

  addLatency(round: Round): void {
    this.latencies.add(round.histogram);
    this.lateness.add(round.lateness);
    for (const [name, histogram] of Object.entries(round.histogramByOperation ?? {}))
      if (histogram.totalCount > 0) entryOf(this.byOperation, name, () => new Latencies()).add(histogram);
    for (const { name, histogram } of round.groups ?? []) this.group(name).latencies.add(histogram);
    this.memory = mergeMemory(this.memory, round.memory);
  }

  /** Nothing, before the first round. */
  row(): Row | undefined {
    const { participant, references, byOperation, memory } = this;
    if (references.length === 0) return undefined;
    const { kind, scenario, workload, threads, sweep, params, timesAllOps, unvalidated, ops = 0 } = this.cell;
    const { sharing } = participant.info;
    const lateness = this.lateness.summary();
    return withoutUndefined({
      ...{ kind, scenario, workload, subject: participant.label, threads, sweep, params },
      opCounts: this.opCounts,
      opsPerSec: this.rates.estimate(),
      elapsedMs: timesAllOps ? this.rates.estimate((rate) => (ops * 1000) / rate) : undefined,
      latencyNs: this.latencies.summary(),
      latencyByOperation:
        byOperation.size > 0
          ? Object.fromEntries([...byOperation].map(([name, latencies]) => [name, latencies.summary()]))
          : undefined,
      groups: this.cell.groups?.map(({ name, threads, rate }) => {
        const { rates, latencies } = this.group(name);
        return withoutUndefined({
          name,
          threads,
          rate,
          opsPerSec: rates.estimate(),
          latencyNs: latencies.summary(),
        });
      }),
      threadShares: this.byThread && sharesOf(this.byThread),
      latenessNs: lateness && { p50: lateness.p50, p99: lateness.p99, max: lateness.max },
      sharing: sharing === 'memory' ? undefined : sharing,
      options: Object.keys(participant.options).length > 0 ? participant.options : undefined,
      batch: participant.batch,
      memory: memory && withoutUndefined(memory),
      reference: references[0].map((_, thread) => ({
        loopNs: references.map((run) => run[thread].loopNs),
        processorShare: references.map((run) => run[thread].processorShare),
      })),
      cutShort: this.cutShort || undefined,
      unvalidated: unvalidated || undefined,
    }) as unknown as Row;
  }

  private group(name: string) {
    return entryOf(this.groups, name, () => ({ rates: new Runs(), latencies: new Latencies() }));
  }
}
