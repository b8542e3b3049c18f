// Shares a workload's threads out among its groups.
import { countOf } from '../base/words.js';
import type { Workload } from './resolve.js';

interface Sized {
  name?: string | undefined;
  /** Without it, the threads that the other groups leave. */
  threads?: number | undefined;
}

function fixedThreads(groups: readonly Sized[]): number {
  return groups.reduce((sum, { threads = 0 }) => sum + threads, 0);
}

/** The thread counts of a workload with groups. By default, the fewest that give each group a thread. */
export function threadCountsFor(groups: readonly Sized[], { settings, refuse }: Workload): number[] {
  const fixed = fixedThreads(groups);
  const rest = groups.find(({ threads }) => threads === undefined);
  const { threads: counts = [rest ? fixed + 1 : fixed] } = settings;
  const wrong = counts.find((threads) => (rest ? threads <= fixed : threads !== fixed));
  if (wrong === undefined) return counts;
  throw refuse(
    ['threads', 'groups'],
    rest
      ? `with ${countOf(wrong, 'thread')}, none is left for the group "${rest.name}". Give at least ${fixed + 1}`
      : `the groups have ${countOf(fixed, 'thread')} in all, not ${wrong}. Leave "threads" out of one group, and it gets the rest`,
  );
}

/** Each group with its size among `threads`, and its first thread. Groups take the threads in order. */
export function placeGroups<Group extends Sized>(
  groups: readonly Group[],
  threads: number,
): (Group & { threads: number; first: number })[] {
  let next = 0;
  return groups.map((group) => {
    const placed = { ...group, threads: group.threads ?? threads - fixedThreads(groups), first: next };
    next += placed.threads;
    return placed;
  });
}
