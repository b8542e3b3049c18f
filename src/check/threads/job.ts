// What passes between the main thread and the workers of a check.

import type { Checker } from '../../kinds/checker.js';
import type { Finding, Performed, Schedule, Switch } from '../../kinds/finding.js';
import { KINDS } from '../../kinds/index.js';
import type { Program } from '../../kinds/program.js';
import type { MemoryModelName, Mode, Step } from '../../results/check.js';
import type { KnownSubject } from '../../subjects/load.js';
import type { RareCall } from './run-record.js';

/** What the explorer takes to be possible, and to be wrong. A replay token holds it. */
export interface Rules {
  memoryModel: MemoryModelName;
  races: 'note' | 'fail';
  /** A timeout of under this many milliseconds may run out at any point. */
  shortTimeout: number;
}

/** A subject, as a check knows it. */
export interface Target extends KnownSubject {
  mode: Mode;
  /** Absent for a token from before there were any. */
  rules: Rules | undefined;
  /** For its `create` and `attach`. */
  options: Record<string, unknown>;
  /** The kind's name, or the key of a variant of its checker. */
  checker: string;
}

/** Loads the checker that a target names. */
export async function checkerOf({ info, checker }: Target): Promise<Checker> {
  const base = await KINDS[info.kind].check();
  return base.variants?.[checker] ?? base;
}

/** The shared memory of the workers of a check. */
export interface CheckMemory {
  turns: SharedArrayBuffer;
  record: SharedArrayBuffer;
  probe: SharedArrayBuffer;
  /** For a wear's own use. */
  ledger: SharedArrayBuffer;
  /** The scheduler's, or the start barrier's. */
  pace: SharedArrayBuffer;
}

/** One program, to be run many times. */
export interface Job {
  program: Program;
  /** The most runs. */
  budget: number;
  /** Decides which schedules are drawn, where not all can be run. */
  seed: number;
  /** The bound of the systematic search. */
  preemptions: number;
  patience: number;
  /** Takes no shortcuts: every run has a `create` of its own, and a livelock gets far longer to end. */
  careful: boolean;
  /** Whether to try for every schedule, however many there seem to be, and give up where that cannot be done. */
  exhaustive?: boolean;
  /**
   * Wears the structure once, and rolls shared memory back to that point for each run. What handles hold
   * is not rolled back, so a finding must be tried again without this.
   */
  keepsWear?: boolean;
  /** Run only the schedule with these switches. */
  replay?: Switch[] | undefined;
  /** Record the steps of that schedule: all, or only those that it takes to name its races, which is quicker. */
  trace?: 'all' | 'races';
}

/** Jobs to do in order. The first is always begun. */
export interface JobBatch {
  jobs: Job[];
  /** The most that any of them has. */
  threads: number;
  /** The most runs and milliseconds for all of them together. */
  runs: number;
  time: number;
}

export type Limits = Partial<Pick<JobBatch, 'runs' | 'time'>>;

/** What came of a job. */
export interface JobReport {
  runs: number;
  /** Calls that returned. */
  operations: number;
  /** Accesses during races to memory from `create`: each was a point where the threads could switch. */
  switchPoints: number;
  /** Whether every schedule was covered, up to equivalence. */
  exhausted: boolean;
  /** Schedules that had a data race of a new sort. Replaying one shows its source lines. */
  racy?: { program: Program; schedule: Schedule }[] | undefined;
  /** Where the checker lists them: the runs by their results, as tagged JSON. */
  outcomes?: Map<string, { count: number; fails: boolean }> | undefined;
  /** Whether a run made more writes than the memory model can follow. */
  tooManyWrites?: boolean;
  /** Of a program that only wears: how far it got, its rare calls, and the throw or refusal that ended it. */
  wear?: { calls: number; rare: RareCall[]; ended: string | undefined };
  /** Of a job that records them. */
  steps?: Step[] | undefined;
  /** The longest spin that ended by itself, as one does that goes on to sleep. */
  longestSpin: number;
  /** The subject's `stats().counters`, added up over the runs. */
  counters: Record<string, number>;
  /** The last run of a batch, if it passed. */
  history?: Performed[] | undefined;
  finding?: Finding | undefined;
  /** Why the explorer cannot see all that the subject does. */
  blindSpot?: string | undefined;
}

export function emptyReport(): JobReport {
  return { runs: 0, operations: 0, switchPoints: 0, exhausted: false, longestSpin: 0, counters: {} };
}

export function addCounters(total: Record<string, number>, more: Record<string, number> = {}): void {
  for (const name of Object.keys(more)) total[name] = (total[name] ?? 0) + Number(more[name]);
}

export function countOutcome(
  total: Pick<JobReport, 'outcomes'>,
  results: string,
  count: number,
  fails: boolean,
): void {
  total.outcomes ??= new Map();
  const known = total.outcomes.get(results);
  total.outcomes.set(results, { count: count + (known?.count ?? 0), fails: fails || Boolean(known?.fails) });
}

export const DEFAULT_PREEMPTIONS = 2;
export const USUAL_PATIENCE = 12;

/** A job that runs a program once, with whatever `settings` change. */
export function jobFor(program: Program, settings: Partial<Job> = {}): Job {
  const once = { budget: 1, seed: 0, careful: false };
  return { program, ...once, preemptions: DEFAULT_PREEMPTIONS, patience: USUAL_PATIENCE, ...settings };
}

/** The settings that repeat a schedule. */
export function repeating({ switches, patience }: Schedule): Partial<Job> {
  return { replay: switches, patience, budget: 1 };
}
