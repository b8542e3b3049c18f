// `stress`: soaks subjects, with threads stalled or killed if asked. It neither prints nor exits.
import { InputError } from '../base/errors.js';
import { freshSeed } from '../base/random.js';
import { MOST_SOAK_THREADS } from '../kinds/soak-status.js';
import { systemInfo } from '../platform/system.js';
import type { Fault, StressResult } from '../results/stress.js';
import { FAULTS } from '../results/verdicts.js';
import type { SubjectInfo } from '../subjects/load.js';
import { builtinSubjectNames, resolveSubject } from '../subjects/reference.js';
import { assignRoles } from '../subjects/roles.js';
import { describeSubjects } from '../workers/pool.js';
import { type Outcome, SubjectSoaker } from './soak-subject.js';
import { CARRIES_BUFFERS, type Target } from './threads.js';

export interface StressOptions {
  /** Built-in names, or paths of adapters. Without any, every built-in subject that can be soaked. */
  subjects?: readonly string[] | undefined;
  /** The default is `none`. */
  fault?: Fault | undefined;
  /** Threads that write, the victim among them. The default is 3, or as many as the subject's roles allow. */
  threads?: number | undefined;
  /** Milliseconds for each subject. The default is 30 s, or 3 s when no subject is named. */
  time?: number | undefined;
  /** Operations for each subject, in place of a time. */
  ops?: number | undefined;
  /** Milliseconds for which the others must stand still to be blocked. The default is 1 s. */
  patience?: number | undefined;
  seed?: number | undefined;
  /** Stops the workers. The result then has what was found so far. */
  signal?: AbortSignal | undefined;
  /** @internal */
  onProgress?: ((progress: { done: number; task: string }) => void) | undefined;
}

const TIME_FOR_A_NAMED_SUBJECT = 30_000;
const TIME_FOR_EACH_BUILT_IN = 3000;
const USUAL_THREADS = 3;
const USUAL_PATIENCE = 1000;
/** One lane is kept for a map's reader. */
const MOST_THREADS = MOST_SOAK_THREADS - 1;

function refuseBadOptions({
  fault = 'none',
  threads = USUAL_THREADS,
  time,
  ops,
  patience,
}: StressOptions): void {
  if (!FAULTS.includes(fault)) throw new InputError(`--fault: give one of ${FAULTS.join(', ')}`);
  if (!Number.isInteger(threads) || threads < 2 || threads > MOST_THREADS) {
    throw new InputError(`--threads: give a whole number from 2 to ${MOST_THREADS}`);
  }
  for (const [name, value] of Object.entries({ time, ops, patience })) {
    if (value !== undefined && !(value > 0)) throw new InputError(`--${name}: give an amount above 0`);
  }
}

const roomIn = ({ roles }: SubjectInfo): number =>
  roles ? assignRoles(roles, MOST_THREADS).length : MOST_THREADS;

function obstacleTo(info: SubjectInfo, fault: Fault): string | undefined {
  if (info.sharing === 'none') return 'it is not shared between threads';
  if (info.kind === 'custom') {
    return 'a custom subject has no invariants but its model, which cannot judge a run this long. Use `threadmill check`';
  }
  if (roomIn(info) < 2) return 'its roles allow only one thread';
  if (info.sharing !== 'messages') return undefined;
  if (info.kind === 'allocator') return CARRIES_BUFFERS;
  return fault === 'none' ? undefined : 'it shares by messages, so its accesses cannot be seen or frozen';
}

async function plan(options: StressOptions, skipped: StressResult['skipped']): Promise<Target[]> {
  const { subjects = [], fault = 'none', threads, patience = USUAL_PATIENCE, signal } = options;
  const named = subjects.length > 0;
  const refs = (named ? [...new Set(subjects)] : builtinSubjectNames()).map((name) => resolveSubject(name));
  const infos = await describeSubjects(refs, { signal });
  return infos.flatMap((info, at) => {
    const reason = obstacleTo(info, fault);
    const room = roomIn(info);
    if (reason && !named) {
      skipped.push({ subject: info.name, mode: 'soak', reason });
      return [];
    }
    if (named && !reason && (threads ?? 0) > room) {
      throw new InputError(`--threads: the roles of ${info.name} have room for only ${room} threads`);
    }
    const fitting = Math.min(room, threads ?? USUAL_THREADS);
    return { ref: refs[at], info, fault, threads: fitting, patienceMs: patience, signal };
  });
}

function undecided(message: string): Outcome {
  return { verdict: 'unknown', message, structures: 0, schedules: 0, operations: 0, counters: {}, notes: [] };
}

/** Runs subjects for a long time on real threads, and checks invariants as it goes. */
export async function stress(options: StressOptions = {}): Promise<StressResult> {
  refuseBadOptions(options);
  const { seed = freshSeed(), ops = Infinity, signal } = options;
  const usualTime = options.subjects?.length ? TIME_FOR_A_NAMED_SUBJECT : TIME_FOR_EACH_BUILT_IN;
  const timeMs = options.time ?? (ops === Infinity ? usualTime : Infinity);
  const result: StressResult = { format: 1, seed, system: systemInfo(), checks: [], skipped: [] };
  const targets = await plan(options, result.skipped).catch((thrown) => {
    if (!signal?.aborted) throw thrown;
    return [];
  });
  for (const [at, target] of targets.entries()) {
    if (signal?.aborted) break;
    const { ref, info, fault, threads } = target;
    const onProgress = (done: number) =>
      options.onProgress?.({ done: (at + done) / targets.length, task: `soaking ${info.name}` });
    onProgress(0);
    const started = performance.now();
    const obstacle = obstacleTo(info, fault);
    const outcome = obstacle
      ? undecided(obstacle)
      : await new SubjectSoaker(target, { timeMs, operations: ops, seed, onProgress }).run();
    const seconds = Math.round(performance.now() - started) / 1000;
    result.checks.push({
      subject: info.name,
      source: ref.written,
      mode: 'soak',
      fault,
      seed,
      threads,
      ...outcome,
      seconds,
    });
  }
  return signal?.aborted ? { ...result, interrupted: true } : result;
}
