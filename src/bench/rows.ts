// Turns a subject's rounds into a row of the result.
import type { Histogram } from 'hdr-histogram-js';
import type { Round } from '../kinds/benchmark.js';
import type { Participant } from '../kinds/cell.js';
import { mergeMemory } from '../kinds/tally.js';
import { estimate } from '../results/estimate.js';
import { encodeHistogram, mergeHistograms } from '../results/histogram.js';
import type { Latency, Row } from '../results/run.js';
import { withoutUndefined } from '../results/without-undefined.js';
import type { Cell } from './cells.js';

export function opsPerSecond({ operations, elapsedMs }: Round): number {
  return (operations * 1000) / elapsedMs;
}

export function rowOf(cell: Cell, participant: Participant, throughput: Round[], latency: Round[]): Row {
  const { kind, scenario, workload, threads, params, timesAllOps, ops = 0 } = cell;
  const rounds = [...throughput, ...latency];
  const opCounts: Record<string, number> = {};
  for (const round of throughput) {
    for (const [name, count] of Object.entries(round.opCounts))
      opCounts[name] = (opCounts[name] ?? 0) + count;
  }
  const rates = throughput.map((round) => Number(opsPerSecond(round).toPrecision(9)));
  const memory = rounds.map((round) => round.memory).reduce(mergeMemory, undefined);
  const { sharing } = participant.info;
  return withoutUndefined({
    kind,
    scenario,
    workload,
    subject: participant.label,
    threads,
    params,
    opCounts,
    opsPerSec: estimate(rates),
    elapsedMs: timesAllOps ? estimate(rates.map((rate) => (ops * 1000) / rate)) : undefined,
    latencyNs: latencyOf(rounds.flatMap(({ histogram }) => (histogram?.totalCount ? [histogram] : []))),
    sharing: sharing === 'memory' ? undefined : sharing,
    options: Object.keys(participant.options).length > 0 ? participant.options : undefined,
    batch: participant.batch,
    memory: memory && withoutUndefined(memory),
    cutShort: throughput.some((round) => round.cutShort) || undefined,
    unvalidated: cell.unvalidated || undefined,
  }) as unknown as Row;
}

function latencyOf(histograms: Histogram[]): Latency | undefined {
  if (histograms.length === 0) return undefined;
  const all = mergeHistograms(histograms);
  const [p50, p99, p999, max] = [50, 99, 99.9, 100].map((percent) => all.getValueAtPercentile(percent));
  const worst = estimate(histograms.map((histogram) => histogram.getValueAtPercentile(100)));
  return { p50, p99, p999, max, worst, histogram: encodeHistogram(all) };
}
