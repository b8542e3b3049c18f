// What each thread of a round is to do: how many operations, and when.
import type { Arrivals } from './pacing.js';
import { splitEvenly } from './tally.js';

export interface ThreadPace {
  /** The most operations. */
  quota: number;
  /** Absent for a thread that runs flat out. */
  arrivals: Arrivals | undefined;
  /** Whether the round lasts until this thread is done. Paced threads beside others only keep them company. */
  leads: boolean;
}

/** For the threads of `groups`, in order. The leading threads share `ops`, which may be infinite. */
export function threadPaces(
  groups: readonly { threads: number; rate?: number | undefined }[],
  ops: number,
  flatOut = false,
): ThreadPace[] {
  const arrivals = groups.flatMap(({ threads, rate }) =>
    Array.from({ length: threads }, (_, at) =>
      rate === undefined || flatOut
        ? undefined
        : { intervalMs: (1000 * threads) / rate, offsetMs: (1000 * at) / rate },
    ),
  );
  const unpaced = arrivals.filter((each) => !each).length;
  const quotas =
    ops === Infinity
      ? []
      : unpaced > 0
        ? splitEvenly(ops, unpaced)
        : splitByRate(ops, arrivals as Arrivals[]);
  return arrivals.map((each) => {
    const leads = unpaced === 0 || !each;
    return { quota: (leads ? quotas.shift() : undefined) ?? Infinity, arrivals: each, leads };
  });
}

// So that all threads end together.
function splitByRate(ops: number, arrivals: readonly Arrivals[]): number[] {
  const total = arrivals.reduce((sum, { intervalMs }) => sum + 1 / intervalMs, 0);
  const quotas = arrivals.map(({ intervalMs }) => Math.floor(ops / intervalMs / total));
  const extra = splitEvenly(ops - quotas.reduce((sum, quota) => sum + quota), quotas.length);
  return quotas.map((quota, at) => quota + extra[at]);
}
