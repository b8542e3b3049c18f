// What `check` and `stress` do alike: settle the subjects, and reach a verdict on each in turn.
import { InputError } from '../base/errors.js';
import { systemInfo } from '../platform/system.js';
import { reportRepeats } from '../platform/threads.js';
import type { KnownSubject, SubjectInfo } from '../subjects/load.js';
import { builtinSubjectNames, resolveSubject } from '../subjects/reference.js';
import { assignRoles } from '../subjects/roles.js';
import { describeSubjects } from './describe.js';

export interface SeriesOptions {
  /** Built-in names, or paths of adapters. Without any, every built-in subject. */
  subjects?: readonly string[] | undefined;
  threads?: number | undefined;
  seed?: number | undefined;
  /** Makes only the `index`-th of `count` parts of the checks, counted from 1. */
  shard?: { index: number; count: number } | undefined;
  /** Stops the workers. The result then has the verdicts so far. */
  signal?: AbortSignal | undefined;
  /** @internal */
  onProgress?: ((progress: { done: number; task: string }) => void) | undefined;
}

/** One verdict that is to be reached. */
export interface Planned<Mode, Verdict> {
  subject: string;
  mode: Mode;
  task: string;
  /** Why it cannot be. If it is run all the same, this is the message of an `unknown`. */
  obstacle: string | undefined;
  run(onProgress: (done: number) => void): Promise<Verdict>;
}

/** Plans the verdicts on one subject, whose roles have `room` for so many threads. */
export type Planner<Mode, Verdict> = (
  subject: KnownSubject,
  room: number,
) => Promise<Planned<Mode, Verdict>[]>;

const MOST_ROOM = 64;

/** Why no two threads can race on a subject, if they cannot. */
export function obstacleToRacing({ sharing }: SubjectInfo, room: number): string | undefined {
  if (sharing === 'none') return 'it is not shared between threads, so there is nothing to race';
  return room < 2 ? 'its roles allow only one thread, so there is nothing to race' : undefined;
}

export async function planVerdicts<Mode extends string, Verdict>(
  options: SeriesOptions,
  plan: Planner<Mode, Verdict>,
) {
  const { subjects = [], threads = 0, shard, signal } = options;
  const named = subjects.length > 0;
  const refs = (named ? [...new Set(subjects)] : builtinSubjectNames()).map((written) =>
    resolveSubject(written),
  );
  const planned: Planned<Mode, Verdict>[] = [];
  const skipped: { subject: string; mode: Mode; reason: string }[] = [];
  for (const [at, info] of (await describeSubjects(refs, { signal })).entries()) {
    const room = info.roles ? assignRoles(info.roles, MOST_ROOM).length : MOST_ROOM;
    if (named && room > 1 && threads > room) {
      throw new InputError(`--threads: the roles of ${info.name} have room for only ${room} threads`);
    }
    const own = await plan({ ref: refs[at], info }, room);
    // A subject that was asked for by name and cannot be checked at all must not look like a pass.
    const insisting = named && own.every(({ obstacle }) => obstacle);
    for (const one of own) {
      if (one.obstacle && !insisting)
        skipped.push({ subject: one.subject, mode: one.mode, reason: one.obstacle });
      else planned.push(one);
    }
  }
  if (!shard) return { planned, skipped };
  // Dealt mode by mode, or one of two shards would get all of the longer checks.
  const dealt = planned.toSorted((a, b) => a.mode.localeCompare(b.mode, 'en'));
  return {
    planned: planned.filter((one) => dealt.indexOf(one) % shard.count === shard.index - 1),
    skipped: shard.index === 1 ? skipped : [],
  };
}

/** Returns the document of `check` or `stress`, with the time that each verdict took. */
export async function reachVerdicts<Mode extends string, Verdict>(
  options: SeriesOptions & { seed: number },
  plan: Planner<Mode, Verdict>,
) {
  const { seed, shard, signal, onProgress } = options;
  const { planned, skipped } = await planVerdicts(options, plan).catch((thrown) => {
    if (!signal?.aborted) throw thrown;
    return { planned: [], skipped: [] };
  });
  const checks: Verdict[] = [];
  const result = { format: 1 as const, seed, system: systemInfo(), ...(shard && { shard }), checks, skipped };
  for (const [at, { task, run }] of planned.entries()) {
    if (signal?.aborted) break;
    const started = performance.now();
    const report = (done: number) => onProgress?.({ done: (at + done) / planned.length, task });
    report(0);
    checks.push({ ...(await run(report)), seconds: Math.round(performance.now() - started) / 1000 });
    reportRepeats();
  }
  return signal?.aborted ? { ...result, interrupted: true as const } : result;
}
