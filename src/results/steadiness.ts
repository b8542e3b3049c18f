// What the reference loop says of the machine on which rows were measured.
import { mean, quantile } from 'simple-statistics';
import { groupBy, type Row } from './results.js';

export interface Steadiness {
  /** How much longer the loop took in the slow runs than in the fast ones, as a fraction. */
  drift: number;
  /** The share of the processor that three quarters of the runs got at least. */
  processorShare: number;
}

/** Past these, the machine was unsteady. */
export const MOST_DRIFT = 0.15;
export const LEAST_PROCESSOR_SHARE = 0.85;

/** The threads that a row keeps busy. Messages go to one more. */
export function threadsOf({ threads, sharing }: { threads: number; sharing?: string | undefined }): number {
  return threads + (sharing === 'messages' ? 1 : 0);
}

/** The mean over the threads, for each run. */
export function byRun({ reference = [] }: Row, figure: 'loopNs' | 'processorShare'): number[] {
  const runs = reference.length && Math.min(...reference.map((thread) => thread[figure].length));
  return Array.from({ length: runs }, (_, run) => mean(reference.map((thread) => thread[figure][run])));
}

/** Nothing, where no row can tell. */
export function steadinessOf(rows: readonly Row[], cores = Infinity): Steadiness | undefined {
  const timed = rows.filter((row) => byRun(row, 'loopNs').length > 0);
  if (timed.length === 0) return undefined;
  // Threads that share a core slow each other, so only like counts are compared.
  const drifts = groupBy(timed, ({ reference }) => reference?.length).map((alike) => {
    const times = alike.flatMap((row) => byRun(row, 'loopNs'));
    return quantile(times, 0.9) / quantile(times, 0.1) - 1 || 0;
  });
  // Where a run's own threads outnumber the cores, their waiting says nothing of the machine.
  const shares = timed
    .filter((row) => threadsOf(row) <= cores)
    .flatMap((row) => byRun(row, 'processorShare'));
  return { drift: Math.max(...drifts), processorShare: shares.length > 0 ? quantile(shares, 0.25) : 1 };
}
