// A scenario once it has been read: every default filled in, every number in its base unit.

/** The operations of a mix. `rmw` is read-modify-write. */
export const OPERATIONS = ['read', 'insert', 'remove', 'update', 'upsert', 'rmw', 'scan'] as const;
export type Operation = (typeof OPERATIONS)[number];

/** The share of each operation. The shares add up to 1. */
export type Mix = Record<Operation, number>;

export const DISTRIBUTIONS = [
  'uniform',
  'zipfian',
  'latest',
  'hotspot',
  'sequential',
  'exponential',
  'ycsb-zipfian',
] as const;
export type Distribution = (typeof DISTRIBUTIONS)[number];

/** One column of a comparison. */
export interface SubjectChoice {
  /** A built-in name, or the path of an adapter. */
  subject: string;
  /** What a relative path starts from. */
  folder: string;
  /** Its name in results. Without it, the adapter's own name. */
  label?: string | undefined;
  /** Passed to `create` and `attach`. */
  options: Record<string, unknown>;
  /** Runs this many operations inside each call of the subject's `batch`. */
  batch?: number | undefined;
  /** The error for a fault in this entry, naming its file and line. */
  blame?(cause: string): Error;
}

/** Threads that do the same work. */
export interface Group {
  /** Absent where it stands for all the threads of a workload without groups. */
  name?: string | undefined;
  /** Without it, the threads that the other groups leave. */
  threads?: number | undefined;
  mix: Mix;
  /** Operations a second, for its threads together. */
  rate?: number | undefined;
}

export interface MapWorkload {
  threads: number[];
  /** The keys that the distribution ranges over. */
  keys: number;
  /** The fraction of them that is present at the start. */
  prefill: number;
  /** Without it, `keys`. */
  initialCapacity?: number | undefined;
  /** With groups, the mean of theirs. */
  mix: Mix;
  groups?: Group[] | undefined;
  distribution: Distribution;
  zipfConstant: number;
  /** Under `hotspot` and `exponential`, this fraction of the keys gets that fraction of the operations. */
  hotKeys: number;
  hotOps: number;
  /** A scan reads between these many entries. */
  minScanLength: number;
  maxScanLength: number;
  /** Without a type, the subjects decide. */
  keyType?: 'int' | 'string' | undefined;
  /** What string keys look like. Any style but `id` prefers string keys. */
  keyStyle: 'id' | 'ycsb' | 'path';
  /** Each call gets a string key that was built for it. */
  freshKeys: boolean;
  valueType?: 'int' | 'string' | 'bytes' | 'object' | undefined;
  valueSize?: number | undefined;
  /** A run ends with `durationMs` or with `ops`, whichever comes first. At least one is set. */
  durationMs?: number | undefined;
  /** For all threads together. `fill` runs until every key is present. */
  ops?: number | 'fill' | undefined;
  warmupMs?: number | undefined;
  /** Operations a second, for all threads together. It makes the run open loop. */
  rate?: number | undefined;
  /** As a subject's `batch`, for those that have none. */
  batch?: number | undefined;
  latency: boolean;
  validate: boolean;
  /** One more thread stands still inside a read for the whole run. */
  stalledReader: boolean;
}

/** One row of an allocator table. */
export interface AllocatorCase {
  style: 'fixed' | 'extendable';
  iterations: number;
  bufferSize: number;
  maxBuffers: number;
}

/** A bound on the ratio of two subjects' figures, which `gate` enforces. */
export interface Floor {
  /** A label. Without it, every subject. */
  subject?: string | undefined;
  /** Another subject's label, or `base` for the same subject on the base side of a gate. */
  of: string;
  metric: 'throughput' | 'p50' | 'p99' | 'p999' | 'max';
  /** Bounds on `subject / of`. At least one is set. */
  atLeast?: number | undefined;
  atMost?: number | undefined;
  /** Where it applies. Without them, everywhere. */
  threads?: number | undefined;
  workload?: string | undefined;
  sweep?: Record<string, number[]> | undefined;
  /** Bounds this group's figure, in place of the whole. */
  group?: string | undefined;
}

/** A workload without groups has one, with no name. */
export function groupsOf({ groups, mix, rate }: Pick<MapWorkload, 'groups' | 'mix' | 'rate'>): Group[] {
  return groups ?? [{ mix, rate }];
}
