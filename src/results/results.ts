// Results as a report takes them: what `run` returns, or files that hold only the fixed fields.
import type { z } from 'zod';
import { countOf } from '../base/words.js';
import type { savedResults } from './saved.js';

export type Results = z.infer<typeof savedResults>;
export type Row = Results['results'][number];
export type Params = Row['params'];
export type System = Results['system'];
export type Machine = NonNullable<Results['machines']>[number];

/** Where in a run something belongs, as far as that is known. */
export interface Place {
  scenario: string;
  workload?: string | undefined;
  threads?: number | undefined;
}

export function workloadOf({ scenario, workload }: Place): string {
  return workload ?? scenario;
}

/** `quick / read-heavy, 2 threads`. */
export function describePlace(place: Place): string {
  const { scenario, threads } = place;
  const name = workloadOf(place) === scenario ? scenario : `${scenario} / ${workloadOf(place)}`;
  return threads === undefined ? name : `${name}, ${countOf(threads, 'thread')}`;
}

export function runtimeName({ runtime = 'node' }: System): string {
  return runtime.replace(/^./, (letter) => letter.toUpperCase());
}

/** Equal for machines whose times can be compared. */
export function describeMachine(system: System): string {
  const { cpu, cores, platform, arch, node, runtimeVersion = node?.replace(/^v/, '') } = system;
  const runtime = runtimeVersion && `${runtimeName(system)} ${runtimeVersion}`;
  const known = [cpu?.trim(), cores && countOf(cores, 'core'), platform, arch, runtime];
  return known.filter(Boolean).join(', ') || 'an unknown machine';
}

/** JSON that does not depend on the order of keys. */
export function canonical(value: unknown): string {
  return JSON.stringify(value, (_, inner) =>
    inner && typeof inner === 'object' && !Array.isArray(inner)
      ? Object.fromEntries(Object.entries(inner).sort(([a], [b]) => (a < b ? -1 : 1)))
      : inner,
  );
}

/** The items that share a key, in the order in which each key first appears. */
export function groupBy<T>(items: Iterable<T>, keyOf: (item: T) => unknown): T[][] {
  const groups = new Map<string, T[]>();
  for (const item of items) {
    const key = canonical(keyOf(item));
    const group = groups.get(key);
    if (group) group.push(item);
    else groups.set(key, [item]);
  }
  return [...groups.values()];
}

export function distinct<T>(items: readonly T[]): T[] {
  return [...new Set(items)];
}
