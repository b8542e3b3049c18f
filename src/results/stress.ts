// What `stress` returns, and prints with --json.
import type { KeyType, ValueType } from '../subjects/contract/index.js';

export const FAULTS = ['none', 'stall', 'kill'] as const;
export type Fault = (typeof FAULTS)[number];

export type StressVerdict = 'pass' | 'violation' | 'deadlock' | 'crash' | 'blocked' | 'leak' | 'unknown';

/** Where the victim stood. */
export interface StruckPlace {
  thread: number;
  operation: string;
  /** `file:line` of the access that it was about to make. */
  at?: string | undefined;
  /** One frame on each line. */
  stack: string;
  killed: boolean;
}

export interface StuckThread {
  thread: number;
  operation: string;
}

/** What the others did while a thread was stalled or dead. */
export interface Service {
  /** Operations that they completed: over all strikes, or during the one that blocked them. */
  operations: number;
  blocked: boolean;
}

export interface FaultReport {
  /** Times that the victim was frozen, and how many of those it was terminated. */
  strikes: number;
  kills: number;
  /** Distinct places at which it was seen to access shared memory, and those at which it was frozen or killed. */
  sites: number;
  sitesStruck: number;
  sitesKilled: number;
  reads: Service;
  writes: Service;
}

/** From the subject's `stats()`, in bytes. A figure that it does not give is absent. */
export interface MemoryReport {
  /** The most in use, and the most garbage, with every thread between operations. */
  peakBytes?: number | undefined;
  peakGarbageBytes?: number | undefined;
  /** The same while a thread was stalled or dead. */
  peakBytesUnderFault?: number | undefined;
  peakGarbageBytesUnderFault?: number | undefined;
  /** The last sample of the last long-lived structure, after its faults. */
  finalBytes?: number | undefined;
  finalGarbageBytes?: number | undefined;
}

export interface StressFinding {
  verdict: Exclude<StressVerdict, 'pass'>;
  /** What is wrong, or why the verdict is `unknown`. */
  message: string;
  /** The frames of what the subject threw. */
  stack?: string | undefined;
  /** The latest strike on the structure that failed. */
  victim?: StruckPlace | undefined;
  stuck?: StuckThread[] | undefined;
  /** The types with which that structure was created. */
  setup?: { keyType: KeyType; valueType: ValueType } | undefined;
}

/** The soak run of one subject. */
export interface SubjectStress extends Partial<Omit<StressFinding, 'verdict'>> {
  subject: string;
  /** The built-in name or the path, as it was given. */
  source: string;
  mode: 'soak';
  fault: Fault;
  seed: number;
  threads: number;
  verdict: StressVerdict;
  /** Structures that were created. */
  structures: number;
  /** Stretches in which the threads raced. */
  schedules: number;
  operations: number;
  seconds: number;
  faults?: FaultReport | undefined;
  memory?: MemoryReport | undefined;
  /** The subject's `stats().counters`, added up over all structures. */
  counters: Record<string, number>;
  notes: string[];
}

export interface StressResult {
  format: 1;
  seed: number;
  system: { node: string; cpu: string; cores: number };
  checks: SubjectStress[];
  /** Built-in subjects that cannot be soaked, and were not asked for by name. */
  skipped: { subject: string; mode: 'soak'; reason: string }[];
  interrupted?: true;
}
