// Results as a report takes them: what `run` returns, or files that hold only the fixed fields.

import { countOf } from '../base/words.js';
import type { SystemInfo } from '../platform/system.js';
import type { AllocatorCase } from '../scenario/workload.js';
import type {
  CheckSummary,
  Estimate,
  Finding,
  Latency,
  MapParams,
  Memory,
  Row as RunRow,
  ScenarioInfo,
  Skip,
} from './run.js';

/** A type of which only the `Needed` fields are sure to be there. */
type Only<T, Needed extends keyof T> = Pick<T, Needed> & Partial<T>;

export type Params = Partial<MapParams & AllocatorCase & { capacity: number; description: string }>;

export interface Row {
  kind: RunRow['kind'];
  scenario: string;
  workload?: string;
  subject: string;
  threads: number;
  params: Params;
  opCounts: Record<string, number>;
  opsPerSec: Estimate;
  latencyNs?: Partial<Latency>;
  sharing?: string;
  memory?: Memory;
  batch?: number;
  cutShort?: boolean;
  unvalidated?: boolean;
  elapsedMs?: Estimate;
  nsPerOp?: Estimate;
  /** Where it was measured, when merged files come from different machines. */
  machine?: string;
}

export type System = Partial<SystemInfo>;

/** One of several machines, and the files that came from it. */
export interface Machine {
  system: System;
  files: string[];
}

export interface Results {
  format: 1;
  version?: string;
  date?: string;
  seed?: number;
  system: System;
  /** Present when merged files come from different machines. */
  machines?: Machine[];
  shard?: { index: number; count: number };
  /** Such as `run 2/4`. */
  missingShards?: string[];
  interrupted?: boolean;
  scenarios: ScenarioInfo[];
  results: Row[];
  checks?: Only<CheckSummary & { source: string; message: string }, 'subject' | 'verdict'>[];
  findings: Only<Finding, 'scenario' | 'subject' | 'message'>[];
  skipped: Only<Skip, 'scenario' | 'subject' | 'reason'>[];
  warnings: string[];
}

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

/** Equal for machines whose times can be compared. */
export function describeMachine({ cpu, cores, node, platform, arch }: System): string {
  const known = [
    cpu?.trim(),
    cores && countOf(cores, 'core'),
    platform,
    arch,
    node && `Node ${node.replace(/^v/, '')}`,
  ];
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
