// One sample of a live gate: both sides in fresh workers, taking short rounds in turn.
//
// The rounds of one pair share a compilation and a memory layout, so they are not independent
// samples of the code. They only cancel the machine's drift; the pair as a whole is one sample.
import type { Random } from '../base/random.js';
import type { Benchmark, GroupRound, Pass, Round, RoundLimits } from '../kinds/benchmark.js';
import type { Claim } from '../results/gate.js';
import { mergeHistograms } from '../results/histogram.js';

/** One side of a comparison. */
export interface Side {
  label: string;
  open(seed: number): Promise<Benchmark>;
}

/** How long the rounds are. */
export interface Pace {
  limits: RoundLimits;
  /** The least for each side. */
  warmupMs: number;
}

export interface PlannedPair extends Pace {
  /** The ratio is the first's figure over the second's. */
  sides: [Side, Side];
  claims: Claim[];
}

/** A side failed; `cause` is what it threw. */
export class SideFault extends Error {
  constructor(
    readonly side: Side,
    cause: unknown,
  ) {
    super(`${side.label} failed`, { cause });
  }
}

export const SHORT_ROUND: RoundLimits = { durationMs: 10 };
// Each latency round ends by sending its histograms, which takes longer than a short round.
const LATENCY_ROUND: RoundLimits = { durationMs: 50 };

const PERCENTILES = { p50: 50, p99: 99, p999: 99.9, max: 100 };
// A side is still being compiled while it beats its own record by this factor.
const STILL_RISING = 1.1;
const CALM_SETS = 2;

/** A side whose workers are running. */
interface OpenSide {
  side: Side;
  benchmark: Benchmark;
}

function blame<T>(side: Side, work: Promise<T>): Promise<T> {
  return work.catch((thrown) => Promise.reject(new SideFault(side, thrown)));
}

// Totals, not the median round: a pause that strikes one round in five is part of the cost.
function rateOf(rounds: readonly Omit<GroupRound, 'name'>[]): number {
  const total = (name: 'operations' | 'elapsedMs') => rounds.reduce((sum, round) => sum + round[name], 0);
  return Math.max(1, total('operations')) / total('elapsedMs');
}

function figureOf(whole: readonly Round[], { metric, group }: Claim): number {
  const rounds =
    group === undefined
      ? whole
      : whole.flatMap(({ groups = [] }) => groups.filter(({ name }) => name === group));
  if (metric === 'throughput') return rateOf(rounds);
  const histogram = mergeHistograms(rounds.flatMap((round) => round.histogram ?? []));
  return Math.max(1, histogram.getValueAtPercentile(PERCENTILES[metric]));
}

function passOf({ metric }: Claim): Pass {
  return metric === 'throughput' ? 'throughput' : 'latency';
}

/**
 * Plays sets of ABBA for `forMs` on the wall clock, and at least one. In that order a steady drift
 * favours neither side, and each finds the caches warm as often as the other.
 */
async function play(opened: OpenSide[], pass: Pass, limits: RoundLimits, forMs = 0): Promise<Round[][]> {
  const end = performance.now() + forMs;
  const rounds: Round[][] = [[], []];
  do {
    for (const at of [0, 1, 1, 0])
      rounds[at].push(await blame(opened[at].side, opened[at].benchmark.round(pass, limits)));
  } while (performance.now() < end);
  return rounds;
}

// The compiler works on threads of its own, so on a busy machine no fixed time is enough.
async function warmUp(opened: OpenSide[], pass: Pass, leastMs: number): Promise<void> {
  const end = performance.now() + 2 * leastMs;
  let records = [0, 0];
  for (let calm = 0; calm < CALM_SETS || performance.now() < end; ) {
    const rates = (await play(opened, pass, SHORT_ROUND)).map(rateOf);
    calm = rates.some((rate, at) => rate > STILL_RISING * records[at]) ? 0 : calm + 1;
    records = rates.map((rate, at) => Math.max(rate, records[at]));
  }
}

/** The logarithm of the ratio, for each of `claims`, from `measureMs` of rounds. Rejects with a `SideFault`. */
export async function samplePair(
  { sides, limits, warmupMs }: PlannedPair,
  claims: readonly Claim[],
  measureMs: number,
  random: Random,
): Promise<Map<Claim, number>> {
  // A coin decides who goes first. Two equal sides then give a sample that is symmetric about zero,
  // whatever going first is worth, and that is all that the interval assumes.
  const swapped = random.below(2) === 1;
  const seed = random.below(2 ** 31);
  const opening = (swapped ? sides.toReversed() : sides).map(async (side) => ({
    side,
    benchmark: await blame(side, side.open(seed)),
  }));
  try {
    const opened = await Promise.all(opening);
    const sample = new Map<Claim, number>();
    for (const pass of new Set(claims.map(passOf))) {
      await warmUp(opened, pass, warmupMs);
      const [first, second] = await play(
        opened,
        pass,
        pass === 'latency' && limits === SHORT_ROUND ? LATENCY_ROUND : limits,
        measureMs,
      );
      for (const claim of claims.filter((each) => passOf(each) === pass)) {
        sample.set(claim, (swapped ? -1 : 1) * Math.log(figureOf(first, claim) / figureOf(second, claim)));
      }
    }
    for (const { side, benchmark } of opened) await blame(side, benchmark.finish());
    return sample;
  } finally {
    await Promise.allSettled(opening.map(async (open) => (await open).benchmark.close()));
  }
}
