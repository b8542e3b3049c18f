// Makes one result of several files: the shards of a run, or repeats of it.
import { listOf } from '../base/words.js';
import { estimate } from './estimate.js';
import { addHistograms, encodeHistogram, histogramOf } from './histogram.js';
import { withFreshRatios } from './ratios.js';
import type { ResultFile } from './read.js';
import {
  describeMachine,
  distinct,
  groupBy,
  type Machine,
  type Results,
  type Row,
  workloadOf,
} from './results.js';
import type { Estimate } from './run.js';

function pool(parts: readonly Estimate[]): Estimate {
  const runs = parts.map(({ runs, median }) => (runs.length > 0 ? runs : [median]));
  const forks = parts.flatMap(({ forks }, at) => forks ?? runs[at].length);
  return estimate(runs.flat(), parts.some((part) => part.forks) ? forks : undefined);
}

/** Pools a figure only where every row has it. */
function poolAll(parts: readonly (Estimate | undefined)[]): Estimate | undefined {
  return parts.every((part) => part !== undefined) ? pool(parts) : undefined;
}

function largest(figures: readonly (number | undefined)[]): number | undefined {
  const known = figures.filter((figure) => figure !== undefined);
  return known.length === 0 ? undefined : Math.max(...known);
}

// Percentiles cannot be averaged, so they are read again from the sum of the histograms.
function poolLatency(rows: readonly Pick<Row, 'latencyNs'>[]): Row['latencyNs'] {
  const timed = rows.filter((row) => row.latencyNs);
  if (timed.length < 2) return timed[0]?.latencyNs;
  const max = largest(timed.map((row) => row.latencyNs?.max));
  const histograms = timed.map(histogramOf);
  if (!histograms.every((histogram) => histogram !== undefined)) return { max };
  const sum = addHistograms(histograms);
  const [p50, p99, p999] = [50, 99, 99.9].map((percentile) => sum.getValueAtPercentile(percentile));
  const worst = poolAll(timed.map((row) => row.latencyNs?.worst));
  return { p50, p99, p999, max: max ?? sum.maxValue, histogram: encodeHistogram(sum), worst };
}

function poolByOperation(rows: readonly Row[]): Row['latencyByOperation'] {
  // The parts must cover the same runs as the whole.
  if (rows.some((row) => row.latencyNs && !row.latencyByOperation)) return undefined;
  const entries = rows.flatMap((row) => Object.entries(row.latencyByOperation ?? {}));
  const pooled = groupBy(entries, ([name]) => name).map((same) => [
    same[0][0],
    poolLatency(same.map(([, latencyNs]) => ({ latencyNs }))),
  ]);
  return pooled.length > 0 ? Object.fromEntries(pooled) : undefined;
}

function poolGroups(rows: readonly Row[]): Row['groups'] {
  const groups = groupBy(
    rows.flatMap((row) => row.groups ?? []),
    ({ name }) => name,
  ).map((same) => ({
    ...same[0],
    opsPerSec: pool(same.map((group) => group.opsPerSec)),
    latencyNs: poolLatency(same),
  }));
  return groups.length > 0 ? groups : undefined;
}

function poolReference(rows: readonly Row[]): Row['reference'] {
  if (!rows.every(({ reference }) => reference?.length === rows[0].reference?.length)) return undefined;
  return rows[0].reference?.map((_, thread) => ({
    loopNs: rows.flatMap(({ reference = [] }) => reference[thread].loopNs),
    processorShare: rows.flatMap(({ reference = [] }) => reference[thread].processorShare),
  }));
}

function poolRows(rows: Row[]): Row {
  if (rows.length === 1) return rows[0];
  const counts = groupBy(
    rows.flatMap((row) => Object.entries(row.opCounts)),
    ([operation]) => operation,
  );
  const machines = distinct(rows.flatMap((row) => row.machine ?? [])).sort();
  return {
    ...rows[0],
    opCounts: Object.fromEntries(
      counts.map((same) => [same[0][0], same.reduce((sum, [, count]) => sum + count, 0)]),
    ),
    opsPerSec: pool(rows.map((row) => row.opsPerSec)),
    elapsedMs: poolAll(rows.map((row) => row.elapsedMs)),
    nsPerOp: poolAll(rows.map((row) => row.nsPerOp)),
    latencyNs: poolLatency(rows),
    latencyByOperation: poolByOperation(rows),
    groups: poolGroups(rows),
    latenessNs: rows.flatMap((row) => row.latenessNs ?? []).sort((a, b) => b.p99 - a.p99)[0],
    reference: poolReference(rows),
    memory: rows.some((row) => row.memory)
      ? {
          bytesInUse: largest(rows.map((row) => row.memory?.bytesInUse)),
          peakGarbageBytes: largest(rows.map((row) => row.memory?.peakGarbageBytes)),
        }
      : undefined,
    cutShort: rows.some((row) => row.cutShort) || undefined,
    unvalidated: rows.some((row) => row.unvalidated) || undefined,
    machine: machines.join(' and ') || undefined,
  };
}

function mergeScenarios(all: Results['scenarios']): Results['scenarios'] {
  return groupBy(all, ({ name }) => name).map((same) => ({
    ...same[0],
    workloads: groupBy(
      same.flatMap(({ workloads }) => workloads),
      ({ name }) => name,
    ).map((alike) => ({
      ...alike[0],
      subjects: distinct(alike.flatMap(({ subjects }) => subjects)),
    })),
  }));
}

function missingShards(files: readonly ResultFile[]): string[] {
  const shards = files.flatMap(({ command, results: { shard } }) => (shard ? [{ command, ...shard }] : []));
  return groupBy(shards, ({ command, count }) => [command, count]).flatMap((split) => {
    const [{ command, count }] = split;
    return Array.from({ length: count }, (_, at) => at + 1)
      .filter((index) => !split.some((shard) => shard.index === index))
      .map((index) => `${command} ${index}/${count}`);
  });
}

// Only times depend on the machine, so a check's machine matters only where nothing was timed.
function machinesOf(files: readonly ResultFile[]): Machine[] {
  const runs = files.filter(({ command }) => command === 'run');
  const each = (runs.length > 0 ? runs : files).flatMap(
    ({ file, results }) => results.machines ?? [{ system: results.system, files: [file] }],
  );
  return groupBy(each, ({ system }) => describeMachine(system)).map((same) => ({
    system: same[0].system,
    files: same.flatMap((machine) => machine.files),
  }));
}

function warningsAbout(copies: ResultFile[][], machines: Machine[]): string[] {
  const names = (files: ResultFile[]) => listOf(files.map(({ file }) => file));
  const sharded = copies.map(([first]) => first).filter(({ results }) => results.shard);
  const repeats = groupBy(sharded, ({ command, results }) => [command, results.shard]).filter(
    (same) => same.length > 1,
  );
  const described = machines.map(({ system, files }) => `${describeMachine(system)} (${files.join(', ')})`);
  return [
    ...copies
      .filter((same) => same.length > 1)
      .map((same) => `${names(same)} hold the same results, which count once.`),
    ...repeats.map(
      (same) =>
        `${names(same)} are all shard ${same[0].results.shard?.index}/${same[0].results.shard?.count}; rows that they share are pooled.`,
    ),
    ...(machines.length > 1
      ? [`The files come from different machines, whose times do not compare: ${described.join('; ')}.`]
      : []),
  ];
}

/** A row that stands in several files gets all their runs, and the exact sum of their histograms. */
export function mergeResults(given: readonly ResultFile[]): Results {
  const copies = groupBy(given, ({ results }) => results);
  const files = copies
    .map(([first]) => first)
    .sort((a, b) => (a.results.shard?.index ?? 0) - (b.results.shard?.index ?? 0));
  const all = files.map(({ results }) => results);
  const machines = machinesOf(files);
  const mixed = machines.length > 1;
  const rows = all.flatMap(({ results, system }) =>
    results.map((row) => (mixed ? { machine: describeMachine(system), ...row } : row)),
  );
  const agreed = <T>(values: (T | undefined)[]) => {
    const [first, second] = distinct(values.filter((value) => value !== undefined));
    return second === undefined ? first : undefined;
  };
  const missing = distinct([...all.flatMap((each) => each.missingShards ?? []), ...missingShards(files)]);
  const checks = all.flatMap((each) => each.checks ?? []);
  // Counts repeat, so there is nothing to pool: the last profile of each place stands.
  const profiles = groupBy(
    all.flatMap((each) => each.profiles ?? []),
    ({ scenario, workload, subject, threads, params, sweep, lineSize }) => [
      scenario,
      workload,
      subject,
      threads,
      params,
      sweep,
      lineSize,
    ],
  ).map((same) => same[same.length - 1]);
  return withFreshRatios({
    format: 1,
    version: agreed(all.map(({ version }) => version)),
    date: all.flatMap(({ date }) => date ?? []).sort()[0],
    seed: agreed(all.map(({ seed }) => seed)),
    system: machines[0].system,
    machines: mixed ? machines : undefined,
    missingShards: missing.length > 0 ? missing : undefined,
    interrupted: all.some(({ interrupted }) => interrupted) || undefined,
    scenarios: mergeScenarios(all.flatMap(({ scenarios }) => scenarios)),
    results: groupBy(rows, (row) => [
      row.scenario,
      workloadOf(row),
      row.subject,
      row.threads,
      row.params,
      row.sweep,
    ]).map(poolRows),
    ratios: all.find(({ ratios }) => ratios)?.ratios,
    profiles: all.some((each) => each.profiles) ? profiles : undefined,
    checks: checks.length > 0 ? checks : undefined,
    findings: all.flatMap(({ findings }) => findings),
    skipped: groupBy(
      all.flatMap(({ skipped }) => skipped),
      (skip) => skip,
    ).map(([skip]) => skip),
    warnings: distinct([...all.flatMap(({ warnings }) => warnings), ...warningsAbout(copies, machines)]),
  });
}
