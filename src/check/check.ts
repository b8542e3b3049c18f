// `check`: looks for races in subjects. It neither prints nor exits.
import { InputError } from '../base/errors.js';
import { freshSeed } from '../base/random.js';
import { formatHistory } from '../history/write.js';
import { KINDS } from '../kinds/index.js';
import { withoutLifeCycle } from '../kinds/program.js';
import type { Planner, SeriesOptions } from '../kinds/verdicts.js';
import { obstacleToRacing, reachVerdicts } from '../kinds/verdicts.js';
import type { CheckResult, MemoryModelName, Mode, SubjectCheck } from '../results/check.js';
import type { SubjectInfo } from '../subjects/load.js';
import { subjectOfToken } from '../subjects/reference.js';
import { type Conclusion, checkSubject } from './check-subject.js';
import type { Replay } from './replay.js';
import { decodeReplay, runReplay } from './replay.js';
import { checkOf } from './result.js';
import { Tally } from './tally.js';
import type { Target } from './threads/job.js';
import { checkerOf, DEFAULT_PREEMPTIONS } from './threads/job.js';

export interface CheckOptions extends SeriesOptions {
  /** What a read may return under the explorer. With `sc`, always the newest write. The default is `ecmascript`. */
  memoryModel?: MemoryModelName | undefined;
  /** The most calls before a race. 0 turns wear off. The default is 200,000, and 0 for a `custom` subject. */
  wear?: number | undefined;
  /** Whether a data race that leads to no wrong result is a finding. The default is `note`. */
  races?: 'note' | 'fail' | undefined;
  /** A timeout of under this many milliseconds may run out at any point. The default is 1 s. */
  shortTimeout?: number | undefined;
  /** One more of `subjects`. */
  subject?: string | undefined;
  /** @internal For their `create` and `attach`. */
  subjectOptions?: Record<string, unknown> | undefined;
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
  /** The token of an earlier finding, to run again. */
  replay?: string | undefined;
  /** @internal `history` is the failing run, or else the last one, as `verify` reads it. */
  onCheck?: ((check: SubjectCheck, history: string | undefined) => void) | undefined;
}

const TIME_FOR_A_NAMED_SUBJECT = 10_000;
const TIME_FOR_EACH_BUILT_IN = 2000;
const MOST_EXPLORED_THREADS = 4;
/** The parts of a subject's time. The explorer finds more for its part. */
const SHARES: Record<Mode, number> = { explore: 0.7, stress: 0.3 };

function obstacleToExploring({ sharing, threads: own }: SubjectInfo, threads: number): string | undefined {
  if (sharing === 'messages') return 'it shares by messages, which the explorer cannot schedule';
  return threads > MOST_EXPLORED_THREADS && !own
    ? `the explorer runs at most ${MOST_EXPLORED_THREADS} threads`
    : undefined;
}

async function historyText(target: Target, { tally, finding }: Conclusion): Promise<string | undefined> {
  const history = finding?.history ?? tally.history;
  const portable =
    history && !finding?.worn && (await checkerOf(target)).portable?.(withoutLifeCycle(history));
  return portable && portable.operations.length > 0
    ? formatHistory(portable.operations, portable.model)
    : undefined;
}

/** Plans a check of each subject in each mode. */
export function checksOf(
  options: CheckOptions & { seed: number },
  replay?: Replay,
): Planner<Mode, SubjectCheck> {
  const { seed, threads, schedules = Infinity, preemptions = DEFAULT_PREEMPTIONS, signal } = options;
  const usualTime = options.subjects?.length ? TIME_FOR_A_NAMED_SUBJECT : TIME_FOR_EACH_BUILT_IN;
  const time = options.time ?? (schedules === Infinity ? usualTime : Infinity);
  const { memoryModel = 'ecmascript', races = 'note', shortTimeout = 1000 } = options;
  const rules = replay ? replay.rules : { memoryModel, races, shortTimeout };
  const modes: Mode[] = options.mode ? [options.mode] : ['explore', 'stress'];

  return async ({ ref, info }, room) => {
    const checker = replay?.kinds[1] ?? (await KINDS[info.kind].check()).variantFor?.(info) ?? info.kind;
    const [least, most] = [2, MOST_EXPLORED_THREADS].map(
      (usual) => info.threads ?? Math.min(room, threads ?? usual),
    );
    const obstacleTo = (mode: Mode): string | undefined =>
      obstacleToRacing(info, room) ?? (mode === 'explore' ? obstacleToExploring(info, least) : undefined);
    const inBothModes = modes.filter((mode) => !obstacleTo(mode)).length > 1;
    let foundBefore = false;
    return modes.map((mode) => {
      const target: Target = {
        ref,
        info,
        mode,
        rules,
        checker,
        options: replay?.options ?? options.subjectOptions ?? {},
      };
      const limits = { time: time * (inBothModes ? SHARES[mode] : 1), schedules };
      const obstacle = obstacleTo(mode);
      const conclude = async (onProgress: (done: number) => void): Promise<Conclusion> => {
        if (obstacle) return { tally: new Tally(), notes: [], doubt: obstacle };
        if (replay) return runReplay(target, replay, limits, signal);
        return checkSubject(target, {
          ...limits,
          seed,
          threads: { least, most },
          preemptions,
          wear: options.wear,
          foundBefore,
          signal,
          onProgress,
        });
      };
      const run = async (onProgress: (done: number) => void): Promise<SubjectCheck> => {
        const conclusion = await conclude(onProgress);
        foundBefore = conclusion.finding !== undefined;
        const made = checkOf(target, conclusion, { seed, preemptions });
        options.onCheck?.(made, await historyText(target, conclusion));
        return made;
      };
      return { subject: info.name, mode, task: `checking ${info.name} (${mode})`, obstacle, run };
    });
  };
}

/** Runs generated programs against subjects on real threads, and judges what they return. */
export async function check(given: CheckOptions = {}): Promise<CheckResult> {
  const replay = given.replay === undefined ? undefined : decodeReplay(given.replay);
  if (replay && given.mode && given.mode !== replay.mode) {
    throw new InputError(`--replay: the token is from --mode ${replay.mode}, not ${given.mode}`);
  }
  const memoryModel = replay ? (replay.rules?.memoryModel ?? 'sc') : given.memoryModel;
  if (replay?.schedule && given.memoryModel && given.memoryModel !== memoryModel) {
    throw new InputError(
      `--replay: the token is from --memory-model ${memoryModel}, not ${given.memoryModel}`,
    );
  }
  if (given.races === 'fail' && (memoryModel === 'sc' || given.mode === 'stress')) {
    throw new InputError(
      '--races fail needs the explorer and --memory-model ecmascript, since nothing else sees races',
    );
  }
  if (!replay && given.mode === 'explore' && (given.threads ?? 0) > MOST_EXPLORED_THREADS) {
    throw new InputError(
      `--threads: the explorer runs 2 to ${MOST_EXPLORED_THREADS} threads. For more, use --mode stress.`,
    );
  }
  const named = [given.subject ?? [], given.subjects ?? []].flat();
  const options = {
    ...given,
    subjects: replay
      ? (named.length > 0 ? named : [replay.subject]).map((name) => subjectOfToken(name, replay.kinds[0]))
      : named,
    seed: given.seed ?? freshSeed(),
    ...(replay && { mode: replay.mode, seed: replay.seed, threads: undefined }),
  };
  return reachVerdicts(options, checksOf(options, replay));
}
