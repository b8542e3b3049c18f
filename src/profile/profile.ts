// The work of `threadmill profile`: each subject of each cell, counted and then sampled. It neither prints nor exits.
import type { Profiler } from 'node:inspector';
import { VERSION } from '../base/version.js';
import { Unsupported } from '../kinds/benchmark.js';
import { type Cell, isPaced } from '../kinds/cell.js';
import { requireInspector } from '../platform/runtime.js';
import { systemInfo } from '../platform/system.js';
import type { Profile, ProfileResult } from '../results/profile.js';
import { withoutUndefined } from '../results/without-undefined.js';
import { WorkerFault } from '../workers/fault.js';
import { countedPass } from './count/pass.js';
import type { Trial } from './probed-pool.js';
import { sampledPass } from './sample/pass.js';

/** Without a seed of its own, a profile gives the same counts as the last one. */
export const DEFAULT_SEED = 1;
export const DEFAULT_LINE_SIZE = 64;

/** What `run` would do. The front door makes it. */
export interface ProfilePlan extends Pick<ProfileResult, 'seed' | 'scenarios' | 'warnings'> {
  cells: Cell[];
}

export interface ProfileOptions extends Pick<ProfileResult, 'shard'> {
  /** Counts all of a workload's operations, in place of the usual number. */
  allOps?: boolean | undefined;
  lineSize?: number | undefined;
  /** Leaves out the ordinary pass. */
  countsOnly?: boolean | undefined;
  signal?: AbortSignal | undefined;
  onProgress?: ((progress: { done: number; task: string; subject: string }) => void) | undefined;
  /** Gets the engine's samples of each thread, as DevTools opens them. */
  onCpuProfiles?: ((title: string, threads: Profiler.Profile[]) => void) | undefined;
  /** Called with what has been profiled so far, before the work rejects with an error. */
  onAbandon?: ((result: ProfileResult) => void) | undefined;
}

function positionOf({ cell: { scenario, workload, threads, sweep }, participant }: Trial) {
  return withoutUndefined({ scenario, workload, subject: participant.label, threads, sweep });
}

/** A name for each, which no other has. */
function namesOf(trials: Trial[]): string[] {
  const names = trials.map(({ cell, participant }) => `${cell.title}, ${participant.label}`);
  return names.map((name, at) => (names.indexOf(name) === at ? name : `${name}, ${at + 1}`));
}

async function profileOne(trial: Trial, name: string, options: ProfileOptions): Promise<Profile> {
  const { lineSize = DEFAULT_LINE_SIZE, allOps = false, countsOnly } = options;
  // This one first: a subject that fails without any instrument is told so in the words of `run`.
  const sampled = countsOnly ? undefined : await sampledPass(trial);
  if (sampled) options.onCpuProfiles?.(name, sampled.cpuProfiles);
  const { counts, ...counted } = await countedPass(trial, { lineSize, allOps });
  return withoutUndefined({
    ...positionOf(trial),
    kind: trial.cell.kind,
    params: trial.cell.params,
    allOps: allOps || undefined,
    lineSize,
    perOperation: withoutUndefined({ ...counts, allocatedBytes: sampled?.allocatedBytes }),
    garbageCollection: sampled?.garbageCollection,
    functions: sampled?.functions ?? [],
    ...counted,
  });
}

function planWarnings({ scenarios, cells }: ProfilePlan): string[] {
  const paced = cells.filter(isPaced);
  const idle = scenarios
    .flatMap(({ workloads }) => workloads)
    .filter(({ kind }) => kind === 'check' || kind === 'primitive');
  return [
    ...paced.map(({ workload }) => `${workload}: a profile ignores rates, so every thread runs flat out.`),
    ...idle.map(({ name }) => `${name} was left out: it is no workload on a subject, so it has no profile.`),
  ];
}

/**
 * A subject's failure is a finding in the result, and bad input rejects with an `InputError`. When
 * `signal` aborts, the result holds what had been profiled.
 */
export async function profile(plan: ProfilePlan, options: ProfileOptions): Promise<ProfileResult> {
  requireInspector(options.countsOnly ? 'counting' : 'a profile');
  const { seed, scenarios, cells } = plan;
  const { shard, signal, onProgress, onAbandon } = options;
  const result: ProfileResult = withoutUndefined({
    ...{ format: 1 as const, version: VERSION, date: new Date().toISOString(), seed, system: systemInfo() },
    ...{ shard, scenarios, profiles: [], findings: [], skipped: [] },
    warnings: [...new Set([...plan.warnings, ...planWarnings(plan)])],
  });
  const trials = cells.flatMap((cell) =>
    cell.participants.map((participant) => ({ cell, participant, seed })),
  );
  const names = namesOf(trials);
  for (const [at, trial] of trials.entries()) {
    const position = positionOf(trial);
    try {
      signal?.throwIfAborted();
      onProgress?.({ done: at / trials.length, task: trial.cell.title, subject: position.subject });
      result.profiles.push(await profileOne(trial, names[at], options));
    } catch (thrown) {
      if (signal?.aborted) return { ...result, interrupted: true };
      if (thrown instanceof Unsupported) {
        result.skipped.push({ ...position, reason: thrown.message });
      } else if (thrown instanceof WorkerFault) {
        const { kind, thread, operation, message, trace } = thrown;
        result.findings.push(
          withoutUndefined({ ...position, kind, thread, operation, message, stack: trace || undefined }),
        );
      } else {
        onAbandon?.({ ...result, interrupted: true });
        throw thrown;
      }
    }
  }
  return result;
}
