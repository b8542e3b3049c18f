// The counted pass: one round of the kind's own benchmark, on threads that take turns.

import { type Benchmark, type RoundLimits, Unsupported } from '../../kinds/benchmark.js';
import type { Cell } from '../../kinds/cell.js';
import { suspendOptimiser } from '../../platform/optimiser.js';
import { COUNT_NAMES } from '../../results/verdicts.js';
import { WorkerFault } from '../../workers/fault.js';
import { type Trial, withBenchmark } from '../probed-pool.js';
import { CountingPool } from './pool.js';
import { type Counted, type Recording, tally } from './tally.js';
import { CALL_MS, createTurnMemory, Turns } from './turns.js';
import { namesIn, spoiltBy, type Unseen } from './unseen.js';

/** About as many calls are counted, of all threads together. */
const USUAL_CALLS = 20_000;

export interface CountOptions {
  lineSize: number;
  /** Counts all of a workload's operations, however many. */
  allOps: boolean;
}

function limitsOf({ ops = Infinity }: Cell, { allOps }: CountOptions): RoundLimits {
  const whole = ops <= USUAL_CALLS || (allOps && ops < Infinity);
  return { flatOut: true, durationMs: whole ? undefined : USUAL_CALLS * CALL_MS };
}

const nothingCounted = (unseen: Unseen[]): Counted => ({ counts: {}, unseen, lines: [], sites: [] });
const spoilsAll = (unseen: Unseen[]) => spoiltBy(unseen).length === COUNT_NAMES.length;

async function record(
  benchmark: Benchmark,
  pool: CountingPool,
  turns: Turns,
  limits: RoundLimits,
): Promise<Recording> {
  turns.counting = true;
  const resumeOptimiser = suspendOptimiser();
  const { operations } = await benchmark.round('throughput', limits).finally(resumeOptimiser);
  turns.counting = false;
  const threads = await pool.all('takeReport', () => []);
  if (operations === 0 || threads.every(({ rounds }) => rounds === 0))
    throw new Unsupported('no operation ended, so there is nothing to count');
  const scripts = await pool.scripts(
    threads.map(({ places, blocks }) => [
      ...places.flatMap(([key]) => key || []),
      ...blocks.flatMap(({ key, source }) => (source === undefined ? key : [])),
    ]),
  );
  return { threads, scripts, operations, unseen: namesIn(turns.unseen) };
}

export async function countedPass(trial: Trial, options: CountOptions): Promise<Counted> {
  if (trial.participant.info.sharing === 'messages') return nothingCounted(['messages']);
  const memory = createTurnMemory();
  const turns = new Turns(memory);
  let recording: Recording | undefined;
  try {
    recording = await withBenchmark(
      trial,
      (watching) => new CountingPool(watching, memory, trial.seed),
      async (benchmark, pool) =>
        spoilsAll(namesIn(turns.unseen))
          ? undefined
          : record(benchmark, pool, turns, limitsOf(trial.cell, options)),
    );
  } catch (thrown) {
    // A thread that waits where it cannot be seen never passes its turn, through no fault of the subject's.
    const mayWaitUnseen = spoiltBy(namesIn(turns.unseen)).includes('atomics');
    if (!(thrown instanceof WorkerFault && thrown.kind === 'hang' && mayWaitUnseen)) throw thrown;
  }
  return recording && !spoilsAll(recording.unseen)
    ? tally(recording, options.lineSize)
    : nothingCounted(namesIn(turns.unseen));
}
