// `check`: looks for races in subjects. It neither prints nor exits.
import { InputError } from '../base/errors.js';
import { freshSeed } from '../base/random.js';
import { formatHistory } from '../history/write.js';
import { KINDS } from '../kinds/index.js';
import { systemInfo } from '../platform/system.js';
import type { CheckResult, Mode, SubjectCheck } from '../results/check.js';
import { type Conclusion, checkSubject, Tally } from './check-subject.js';
import { type PlannedCheck, planChecks } from './plan.js';
import { decodeReplay, runReplay } from './replay.js';
import { checkOf } from './result.js';
import { DEFAULT_PREEMPTIONS } from './threads/job.js';

export interface CheckOptions {
  /** A built-in name, or the path of an adapter. With neither this nor `subjects`, every built-in subject. */
  subject?: string | undefined;
  subjects?: readonly string[] | undefined;
  /** Without it, both modes. */
  mode?: Mode | undefined;
  /** Without it, programs have two to four threads. */
  threads?: number | undefined;
  /** Milliseconds of searching for each subject. The default is 10 s, or 2 s when no subject is named. */
  time?: number | undefined;
  /** Runs for each subject and mode. With this, a seed and no `time`, exploring gives the same result every time. */
  schedules?: number | undefined;
  /** The bound of the explorer's systematic search. The default is 2. */
  preemptions?: number | undefined;
  seed?: number | undefined;
  /** The token of an earlier finding, to run again. */
  replay?: string | undefined;
  /** Makes only the `index`-th of `count` parts of the checks, counted from 1. */
  shard?: { index: number; count: number } | undefined;
  /** Stops the workers. The result then has the checks made so far. */
  signal?: AbortSignal | undefined;
  /** @internal */
  onProgress?: ((progress: { done: number; task: string }) => void) | undefined;
  /** @internal `history` is the failing run, or else the last one, as `verify` reads it. */
  onCheck?: ((check: SubjectCheck, history: string | undefined) => void) | undefined;
}

const TIME_FOR_A_NAMED_SUBJECT = 10_000;
const TIME_FOR_EACH_BUILT_IN = 2000;
const MOST_PREEMPTIONS = 6;

function refuseBadOptions({ mode, time, schedules, preemptions, seed, shard }: CheckOptions): void {
  const within = (value: number | undefined, least: number, most = Number.MAX_SAFE_INTEGER): boolean =>
    value === undefined || (Number.isInteger(value) && value >= least && value <= most);
  const faults = [
    mode !== undefined && mode !== 'explore' && mode !== 'stress' && 'mode must be "explore" or "stress"',
    time !== undefined &&
      !(typeof time === 'number' && time > 0) &&
      'time must be a number of milliseconds above 0',
    !within(schedules, 1) && 'schedules must be a whole number above 0',
    !within(preemptions, 0, MOST_PREEMPTIONS) &&
      `preemptions must be a whole number from 0 to ${MOST_PREEMPTIONS}`,
    !within(seed, 0) && 'seed must be a whole number, 0 or more',
    shard &&
      !(shard.index >= 1 && within(shard.index, 1, shard.count)) &&
      'shard.index must be from 1 to shard.count',
  ];
  const fault = faults.find(Boolean);
  if (fault) throw new InputError(fault);
}

function historyText({ kind, tally, finding }: Conclusion): string | undefined {
  const history = finding?.history ?? tally.history;
  const portable = history && KINDS[kind].portable?.(history);
  return portable && portable.operations.length > 0
    ? formatHistory(portable.operations, portable.model)
    : undefined;
}

/** Runs generated programs against subjects on real threads, and judges what they return. */
export async function check(given: CheckOptions = {}): Promise<CheckResult> {
  refuseBadOptions(given);
  const replay = given.replay === undefined ? undefined : decodeReplay(given.replay);
  if (replay && given.mode && given.mode !== replay.mode) {
    throw new InputError(`--replay: the token is from --mode ${replay.mode}, not ${given.mode}`);
  }
  const named = given.subject !== undefined || (given.subjects?.length ?? 0) > 0;
  const options = replay
    ? {
        ...given,
        ...(!named && { subject: replay.subject }),
        mode: replay.mode,
        seed: replay.seed,
        threads: undefined,
      }
    : given;
  const {
    seed = freshSeed(),
    schedules = Infinity,
    preemptions = DEFAULT_PREEMPTIONS,
    shard,
    signal,
  } = options;
  const usualTime = named || replay ? TIME_FOR_A_NAMED_SUBJECT : TIME_FOR_EACH_BUILT_IN;
  const time = options.time ?? (schedules === Infinity ? usualTime : Infinity);

  const conclude = async (one: PlannedCheck, onProgress: (done: number) => void): Promise<Conclusion> => {
    const { target, threads, share, obstacle } = one;
    if (obstacle) return { kind: target.info.kind, tally: new Tally(), notes: [], doubt: obstacle };
    const budget = { time: time * share, schedules };
    onProgress(0);
    if (replay) return runReplay(target, replay, budget);
    return checkSubject(target, { ...budget, seed, threads, preemptions, onProgress });
  };

  const { planned, skipped } = await planChecks(options).catch((thrown) => {
    if (!signal?.aborted) throw thrown;
    return { planned: [], skipped: [] };
  });
  const result: CheckResult = { format: 1, seed, system: systemInfo(), shard, checks: [], skipped };
  for (const [at, one] of planned.entries()) {
    if (signal?.aborted) break;
    const started = performance.now();
    const task = `checking ${one.target.info.name} (${one.target.mode})`;
    const conclusion = await conclude(one, (done) =>
      options.onProgress?.({ done: (at + done) / planned.length, task }),
    );
    const made = checkOf(one.target, conclusion, {
      seed,
      preemptions,
      seconds: (performance.now() - started) / 1000,
    });
    result.checks.push(made);
    options.onCheck?.(made, historyText(conclusion));
  }
  return signal?.aborted ? { ...result, interrupted: true } : result;
}
