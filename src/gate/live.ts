// Samples every undecided comparison in turn, until all are decided or the time is up.
import type { Random } from '../base/random.js';
import { countOf } from '../base/words.js';
import type { Progress } from '../bench/run.js';
import { Unsupported } from '../kinds/benchmark.js';
import type { Claim, Evidence, GateComparison, Problem } from '../results/gate.js';
import { WorkerFault } from '../workers/fault.js';
import { type PlannedPair, SideFault, samplePair } from './pair.js';
import { fewestSamples, sequentialInterval } from './sequential.js';
import { judge, RISK, siteOf } from './verdict.js';

export interface SamplingOptions {
  /** After this many milliseconds, no more pairs are started. */
  time: number;
  random: Random;
  signal?: AbortSignal | undefined;
  onProgress?: ((progress: Progress) => void) | undefined;
}

interface SampledClaim {
  claim: Claim;
  samples: number[];
  latest?: GateComparison;
}

const MEASURE_MS = 250;
const PAIRS_PER_STEP = 8;
const MOST_STEPS = 4;

// Where the first pairs did not decide, the machine is noisy: more of the time then goes to
// measuring, and less to starting workers.
function measureMsAfter(sampled: number): number {
  return MEASURE_MS * Math.min(MOST_STEPS, 1 + Math.floor(sampled / PAIRS_PER_STEP));
}

function isOpen({ latest }: SampledClaim): boolean {
  return (latest?.verdict ?? 'inconclusive') === 'inconclusive';
}

function problemOf(thrown: unknown, { claims }: PlannedPair): Problem {
  if (!(thrown instanceof SideFault)) throw thrown;
  const { cause, side } = thrown;
  const place = { ...siteOf(claims[0]), subject: side.label };
  if (cause instanceof WorkerFault)
    return { kind: 'failed', ...place, message: cause.message, stack: cause.trace };
  if (cause instanceof Unsupported)
    return { kind: 'missing', ...place, message: `it cannot run this: ${cause.message}` };
  throw cause;
}

export async function sampleDuels(
  pairs: readonly PlannedPair[],
  options: SamplingOptions,
): Promise<Pick<Evidence, 'comparisons' | 'problems' | 'notes'>> {
  const { time, random, signal, onProgress } = options;
  const trialsOf = new Map(
    pairs.map((pair) => [pair, pair.claims.map((claim): SampledClaim => ({ claim, samples: [] }))]),
  );
  const all = [...trialsOf.values()].flat();
  const risk = RISK / Math.max(1, all.length);
  const problems: Problem[] = [];

  const waiting = [...trialsOf];
  const began = performance.now();
  let sampled = 0;
  let unheld = false;
  // However short the time, one pair is taken: it may show a crash.
  while (!signal?.aborted && (sampled === 0 || performance.now() - began < time)) {
    const next = waiting.shift();
    if (!next) break;
    const [pair, sampledClaims] = next;
    const open = sampledClaims.filter(isOpen);
    const task = `sampling: ${all.filter(isOpen).length} of ${countOf(all.length, 'comparison')} undecided`;
    onProgress?.({
      done: Math.min(1, (performance.now() - began) / time),
      task,
      subject: `pair ${sampled + 1}`,
    });
    try {
      const sample = await samplePair(
        pair,
        open.map(({ claim }) => claim),
        measureMsAfter(open[0].samples.length),
        random,
      );
      unheld ||= sample.unheld;
      for (const sampledClaim of open) {
        sampledClaim.samples.push(sample.ratios.get(sampledClaim.claim) as number);
        sampledClaim.latest = judge(
          sampledClaim.claim,
          sequentialInterval(sampledClaim.samples, risk),
          sampledClaim.samples.length,
        );
      }
      if (sampledClaims.some(isOpen)) waiting.push(next);
    } catch (thrown) {
      if (signal?.aborted) waiting.push(next);
      else problems.push(problemOf(thrown, pair));
    }
    sampled++;
  }

  const notes = signal?.aborted ? ['The gate was stopped early.'] : [];
  const fewest = fewestSamples(risk);
  const unfinished = waiting.flatMap(([, sampledClaims]) => sampledClaims.filter(isOpen));
  if (unfinished.some(({ samples }) => samples.length < fewest) && sampled > 0) {
    const seconds = Math.ceil((((performance.now() - began) / sampled) * fewest * pairs.length) / 1000);
    notes.push(
      `A verdict needs at least ${countOf(fewest, 'pair')} of fresh workers for each comparison, which would take about ${seconds} s here.`,
    );
  }
  if (unheld && unfinished.length > 0) {
    notes.push(
      'The two sides could not be held on the same cores, which adds noise. That takes Linux and its taskset command.',
    );
  }
  for (const { claim } of unfinished.filter(({ latest }) => !latest)) {
    problems.push({
      kind: 'missing',
      ...siteOf(claim),
      subject: claim.subject,
      message: 'the time ended before it was measured',
    });
  }
  return { comparisons: all.flatMap(({ latest }) => latest ?? []), problems, notes };
}
