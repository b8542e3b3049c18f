// Sums over threads and runs.
import type { Span } from '../platform/scheduler.js';
import type { Memory } from '../results/run.js';

/** Splits a count into parts that differ by at most one. */
export function splitEvenly(total: number, parts: number): number[] {
  return Array.from({ length: parts }, (_, at) => Math.floor(total / parts) + (at < total % parts ? 1 : 0));
}

/** Keeps the later `bytesInUse` and the higher peak. */
export function mergeMemory(earlier: Memory | undefined, later: Memory | undefined): Memory | undefined {
  const bytesInUse = later?.bytesInUse ?? earlier?.bytesInUse;
  const peaks = [earlier?.peakGarbageBytes, later?.peakGarbageBytes].filter((peak) => peak !== undefined);
  if (bytesInUse === undefined && peaks.length === 0) return undefined;
  return { bytesInUse, peakGarbageBytes: peaks.length > 0 ? Math.max(...peaks) : undefined };
}

/** From the first thread's start to the last one's end. */
export function spanOf(threads: readonly { start: number; end: number }[]): number {
  return Math.max(...threads.map(({ end }) => end)) - Math.min(...threads.map(({ start }) => start));
}

/**
 * The part of their span that the average thread lost for want of a core. All are let go together, so one
 * that starts late has waited too. So has one that is done, for as long as the last to end was held up.
 */
export function waitOf(threads: readonly Span[]): number {
  const first = Math.min(...threads.map(({ start }) => start));
  const last = threads.reduce((latest, thread) => (thread.end > latest.end ? thread : latest));
  const own = ({ start, waitedMs }: Span) => start - first + waitedMs;
  const lost = threads.map((thread) => own(thread) + Math.min(last.end - thread.end, own(last)));
  return lost.reduce((sum, each) => sum + each) / threads.length;
}
