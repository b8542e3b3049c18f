// What makes a figure less than it seems, worded in one place. Each warning says what to do about it.

import { formatPercent } from '../base/quantity.js';
import type { Row, RunResult } from '../results/run.js';
import { LEAST_PROCESSOR_SHARE, MOST_DRIFT, steadinessOf } from '../results/steadiness.js';
import { grouped } from '../scenario/fields.js';

const RATE_REACHED = 0.97;
const SHORTEST_RUN_MS = 5;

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
  const { workload, subject, threads, opsPerSec } = row;
  const { rate, ops } = row.params as { rate?: number; ops?: unknown };
  if (row.cutShort) {
    yield ops === undefined && !('elapsedMs' in row)
      ? `${workload}: runs of ${subject} ended early, since the mix fills or empties the map faster than a new one can be made. Use more --keys.`
      : `${workload}: ${subject} was too slow to finish, so its runs ended early and its figures cover their start only. Give both --subject and --ops to run it in full.`;
  }
  if (rate !== undefined && opsPerSec.median < rate * RATE_REACHED) {
    yield `${workload}: ${subject} did not reach the rate of ${grouped(rate)} operations a second with ${threads} ` +
      `thread${threads === 1 ? '' : 's'} (it reached ${grouped(Math.round(opsPerSec.median))}), so its latency is mostly time in the queue. Lower --rate.`;
  }
  if (typeof ops === 'number' && (ops * 1000) / opsPerSec.median < SHORTEST_RUN_MS) {
    yield `${workload}: ${grouped(ops)} operations take under ${SHORTEST_RUN_MS} ms, which is too short to measure well. Raise --ops, or give a --duration.`;
  }
}
