// `stress`: soaks subjects, with threads stalled or killed if asked. It neither prints nor exits.
import { freshSeed } from '../base/random.js';
import { KINDS } from '../kinds/index.js';
import type { Soaker } from '../kinds/soak.js';
import type { SeriesOptions } from '../kinds/verdicts.js';
import { obstacleToRacing, reachVerdicts } from '../kinds/verdicts.js';
import type { Fault, StressResult } from '../results/stress.js';
import type { SubjectInfo } from '../subjects/load.js';
import { type Outcome, SubjectSoaker } from './soak-subject.js';

export interface StressOptions extends Omit<SeriesOptions, 'shard'> {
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
}

const TIME_FOR_A_NAMED_SUBJECT = 30_000;
const TIME_FOR_EACH_BUILT_IN = 3000;
const USUAL_THREADS = 3;
const USUAL_PATIENCE = 1000;

function obstacleTo(info: SubjectInfo, soaker: Soaker | undefined, fault: Fault): string | undefined {
  if (!soaker) {
    return `a subject of kind ${info.kind} has no soak run. Use \`threadmill check\``;
  }
  const unseen = info.sharing === 'messages' && fault !== 'none';
  return (
    soaker.obstacleTo?.(info, fault) ??
    (unseen ? 'it shares by messages, so its accesses cannot be seen or frozen' : undefined)
  );
}

function undecided(message: string): Outcome {
  return { verdict: 'unknown', message, structures: 0, schedules: 0, operations: 0, counters: {}, notes: [] };
}

/** Runs subjects for a long time on real threads, and checks invariants as it goes. */
export async function stress(options: StressOptions = {}): Promise<StressResult> {
  const {
    seed = freshSeed(),
    ops = Infinity,
    fault = 'none',
    patience: patienceMs = USUAL_PATIENCE,
    signal,
  } = options;
  const usualTime = options.subjects?.length ? TIME_FOR_A_NAMED_SUBJECT : TIME_FOR_EACH_BUILT_IN;
  const limits = { timeMs: options.time ?? (ops === Infinity ? usualTime : Infinity), operations: ops, seed };
  return reachVerdicts({ ...options, seed }, async ({ ref, info }, room) => {
    const soaker = (await KINDS[info.kind].soak?.()) as Soaker;
    const threads = Math.min(room, options.threads ?? USUAL_THREADS);
    const obstacle = obstacleToRacing(info, room) ?? obstacleTo(info, soaker, fault);
    const target = { ref, info, soaker, fault, threads, patienceMs, seed, signal };
    const about = { subject: info.name, source: ref.written, mode: 'soak' as const, fault, seed, threads };
    const run = async (onProgress: (done: number) => void) => ({
      ...about,
      seconds: 0,
      ...(obstacle ? undecided(obstacle) : await new SubjectSoaker(target, { ...limits, onProgress }).run()),
    });
    return [{ ...about, task: `soaking ${info.name}`, obstacle, run }];
  });
}
