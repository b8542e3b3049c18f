// What makes a figure less than it seems, worded in one place. Each warning says what to do about it.

import { formatNanoseconds, formatPercent } from '../base/quantity.js';
import type { Conditions } from '../platform/conditions.js';
import { describeSweep, describeWorkload } from '../results/results.js';
import type { Row, RunResult } from '../results/run.js';
import { LEAST_PROCESSOR_SHARE, MOST_DRIFT, steadinessOf } from '../results/steadiness.js';
import { grouped } from '../scenario/fields.js';

const RATE_REACHED = 0.97;
const SHORTEST_RUN_MS = 5;
const MOST_LATENESS_NS = 1e6;

/** About the process itself. They are known before anything is measured. */
export function conditionWarnings({
  coverage,
  inspector,
  unoptimised,
  foreignCompiler,
  cpuQuota,
}: Conditions): string[] {
  return [
    coverage &&
      'code coverage is on (NODE_V8_COVERAGE), which makes subjects several times slower. Measure without it.',
    inspector &&
      'an inspector is open, and a debugger or profiler on it slows the subjects. Measure without --inspect.',
    unoptimised &&
      `the optimiser is disabled (${unoptimised}), which makes subjects many times slower. Measure without that flag.`,
    foreignCompiler &&
      'NODE_OPTIONS loads tsx, whose own settings make TypeScript several times slower. Leave it out: threadmill compiles TypeScript itself.',
    cpuQuota !== undefined &&
      `this process has a CPU quota of ${Number(cpuQuota.toPrecision(3))} core${cpuQuota === 1 ? '' : 's'}, and all its threads are paused whenever they have used it up. Raise the quota, or keep --threads below it.`,
  ].filter((warning) => typeof warning === 'string');
}

export function resultWarnings({ results, system }: RunResult): string[] {
  const warnings = new Set<string>();
  const crowded = [...new Set(results.map(({ threads }) => threads))].filter(
    (threads) => threads > system.cores,
  );
  if (crowded.length > 0) {
    warnings.add(
      `threads (${crowded.join(', ')}) outnumber this machine's ${system.cores} cores, so those rows measure ` +
        'the scheduler as much as the subject. Use fewer --threads.',
    );
  }
  for (const row of results) for (const warning of rowWarnings(row)) warnings.add(warning);
  return [...warnings, ...unsteadiness(results, system.cores)];
}

function unsteadiness(rows: Row[], cores: number): string[] {
  const { drift = 0, processorShare = 1 } = steadinessOf(rows, cores) ?? {};
  const signs = [
    drift > MOST_DRIFT && `the time of a fixed reference loop varied by ${formatPercent(drift)} between runs`,
    processorShare < LEAST_PROCESSOR_SHARE &&
      `in a quarter of the runs the threads got ${formatPercent(processorShare)} of the processor or less`,
  ].filter(Boolean);
  if (signs.length === 0) return [];
  return [
    `the machine was unsteady: ${signs.join(', and ')}. Another run may fall outside these intervals. ` +
      'Trust the ratios more than the figures, or run on a quieter machine.',
  ];
}

function* rowWarnings(row: Row): Generator<string> {
  const { subject, threads, opsPerSec } = row;
  const workload = describeWorkload(row);
  const { rate, ops } = row.params as { rate?: number; ops?: unknown };
  const place = [workload, ...describeSweep(row.sweep)].join(', ');
  if (row.cutShort) {
    yield ops === undefined && !('elapsedMs' in row)
      ? `${workload}: runs of ${subject} ended early, since the mix fills or empties the map faster than a new one can be made. Use more --keys.`
      : `${workload}: ${subject} was too slow to finish, so its runs ended early and its figures cover their start only. Give both --subject and --ops to run it in full.`;
  }
  if (rate !== undefined && opsPerSec.median < rate * RATE_REACHED) {
    yield `${place}: ${subject} did not reach the rate of ${grouped(rate)} operations a second with ${threads} ` +
      `thread${threads === 1 ? '' : 's'} (it reached ${grouped(Math.round(opsPerSec.median))}), so its latency is mostly time in the queue. Lower --rate.`;
  }
  const late = (row.latenessNs?.p99 ?? 0) > MOST_LATENESS_NS;
  for (const { name, rate = 0, opsPerSec: reached, latencyNs } of row.groups ?? []) {
    const keptUp = late && (latencyNs?.p50 ?? Infinity) < 1e9 / rate;
    if (keptUp || reached.median >= rate * RATE_REACHED) continue;
    yield `${place}: the group ${name} of ${subject} did not reach its rate of ${grouped(rate)} operations a second with ` +
      `${threads} threads (it reached ${grouped(Math.round(reached.median))}), so the other groups had less to bear. Lower its rate.`;
  }
  if (late) {
    yield `${workload}: the harness itself started over 1% of the paced operations more than ${formatNanoseconds(MOST_LATENESS_NS, 'fewest')} late. ` +
      'Their latency leaves that out, but they came in bursts and may fall short of their rate. Use fewer --threads, or a quieter machine.';
  }
  if (typeof ops === 'number' && (ops * 1000) / opsPerSec.median < SHORTEST_RUN_MS) {
    yield `${workload}: ${grouped(ops)} operations take under ${SHORTEST_RUN_MS} ms, which is too short to measure well. Raise --ops, or give a --duration.`;
  }
}
