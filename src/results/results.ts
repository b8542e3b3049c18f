// Results as a report takes them: what `run` returns, or files that hold only the fixed fields.
import type { z } from 'zod';
import { formatNanoseconds } from '../base/quantity.js';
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
  sweep?: Record<string, number> | undefined;
}

export function workloadOf({ scenario, workload }: Place): string {
  return workload ?? scenario;
}

/** The name that a result stores for a scenario made only of flags. Baselines and markers depend on it. */
export const AD_HOC = 'custom';

/** A workload's name for a reader. One that was made of flags goes by its kind, since "custom" is a kind too. */
export function describeWorkload(place: Place & { kind?: string | undefined }): string {
  const name = workloadOf(place);
  const [first, kind = place.kind, ...more] = name.split(' ');
  const adHoc = place.scenario === AD_HOC && first === AD_HOC && more.length === 0;
  return adHoc ? `${kind ?? 'the'} workload` : name;
}

const SHARES = ['reads', 'prefill', 'hotKeys', 'hotOps'];
const TIMES = ['duration', 'warmup', 'criticalSection'];

/** A swept field's value, with every digit that may tell it from the next. */
export function formatSwept(field: string, value: number): string {
  if (TIMES.includes(field)) return formatNanoseconds(value * 1e6, 'fewest');
  const style = SHARES.includes(field) ? 'percent' : 'decimal';
  return value.toLocaleString('en-US', { style, maximumFractionDigits: 9 });
}

/** `reads 50%` and the like. A thread count is told anyway, so it is left out. */
export function describeSweep(sweep: Place['sweep'] = {}): string[] {
  return Object.entries(sweep)
    .filter(([field]) => field !== 'threads')
    .map(([field, value]) => `${field} ${formatSwept(field, value)}`);
}

/** A row with the figures of one of its groups in place of its own. Without a name, the row itself. */
export function groupOf(row: Row, name: string | undefined): Row | undefined {
  if (name === undefined) return row;
  const group = row.groups?.find((each) => each.name === name);
  return group && { ...row, opsPerSec: group.opsPerSec, latencyNs: group.latencyNs };
}

/** `quick / read-heavy, 2 threads`. */
export function describePlace(place: Place & { kind?: string | undefined }): string {
  const { scenario, threads } = place;
  const workload = describeWorkload(place);
  const name =
    workload === scenario || workload !== workloadOf(place) ? workload : `${scenario} / ${workload}`;
  const counted = threads === undefined ? [] : [countOf(threads, 'thread')];
  return [name, ...counted, ...describeSweep(place.sweep)].join(', ');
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
