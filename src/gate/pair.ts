// One sample of a live gate: both sides in fresh workers, taking short rounds in turn.
//
// The rounds of one pair share a compilation and a memory layout, so they are not independent
// samples of the code. They only cancel the machine's drift; the pair as a whole is one sample.
import type { Random } from '../base/random.js';
import type { Benchmark, GroupRound, Pass, Round, RoundLimits } from '../kinds/benchmark.js';
import type { Claim } from '../results/gate.js';
import { mergeHistograms } from '../results/histogram.js';
import { shareCores } from './cores.js';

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
  /** The threads of a side, where each can have a core to itself. */
  threadsOnCores?: number | undefined;
  /** Set where a wait for a core is the machine's doing, and costs throughput in proportion. */
  discountsWaits?: boolean | undefined;
}

export interface PlannedPair extends Pace {
  /** The ratio is the first's figure over the second's. */
  sides: [Side, Side];
  claims: Claim[];
}

export interface PairSample {
  /** The logarithm of each claim's ratio. */
  ratios: Map<Claim, number>;
  /** Set where the sides should have been held on the same cores, and the system did not let them. */
  unheld: boolean;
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
// Within a scheduler's time slice, and close enough to the other side's for both to meet the same machine.
// Still shorter rounds would spend much of their time refilling the caches.
const SHORTEST_ROUND: RoundLimits = { durationMs: 2 };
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
function rateOf(rounds: readonly Omit<GroupRound, 'name'>[], { discountsWaits }: Pace): number {
  const total = (name: 'operations' | 'elapsedMs' | 'waitedMs') =>
    rounds.reduce((sum, round) => sum + (round[name] ?? 0), 0);
  const [elapsedMs, waitedMs] = [total('elapsedMs'), total('waitedMs')];
  return (
    Math.max(1, total('operations')) / (elapsedMs - (discountsWaits && waitedMs < elapsedMs ? waitedMs : 0))
  );
}

function figureOf(whole: readonly Round[], { metric, group }: Claim, pace: Pace): number {
  const rounds =
    group === undefined
      ? whole
      : whole.flatMap(({ groups = [] }) => groups.filter(({ name }) => name === group));
  if (metric === 'throughput') return rateOf(rounds, pace);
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
async function warmUp(opened: OpenSide[], pass: Pass, pace: Pace): Promise<void> {
  const end = performance.now() + 2 * pace.warmupMs;
  let records = [0, 0];
  for (let calm = 0; calm < CALM_SETS || performance.now() < end; ) {
    const rates = (await play(opened, pass, SHORT_ROUND)).map((rounds) => rateOf(rounds, pace));
    calm = rates.some((rate, at) => rate > STILL_RISING * records[at]) ? 0 : calm + 1;
    records = rates.map((rate, at) => Math.max(rate, records[at]));
  }
}

function limitsOf(opened: OpenSide[], pass: Pass, { limits, discountsWaits }: Pace): RoundLimits {
  if (limits !== SHORT_ROUND) return limits;
  if (pass === 'latency') return LATENCY_ROUND;
  // Threads that outnumber the cores need a round in which each gets its turn.
  return discountsWaits && !opened[0].benchmark.startsAfresh ? SHORTEST_ROUND : SHORT_ROUND;
}

async function hold(opened: OpenSide[], threads: number): Promise<boolean> {
  const sides = await Promise.all(opened.map(({ side, benchmark }) => blame(side, benchmark.placements())));
  return shareCores(sides.map((placements) => placements.slice(0, threads)));
}

/** Takes at least `leastMs` of rounds for each pass that `claims` need. Rejects with a `SideFault`. */
export async function samplePair(
  pair: PlannedPair,
  claims: readonly Claim[],
  leastMs: number,
  random: Random,
): Promise<PairSample> {
  const { sides, threadsOnCores } = pair;
  const began = performance.now();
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
    // Where workers are slow to start, as on a busy machine, it pays to get more out of each.
    const measureMs = Math.max(leastMs, (performance.now() - began) / 2);
    const ratios = new Map<Claim, number>();
    let held: boolean | undefined;
    for (const pass of new Set(claims.map(passOf))) {
      await warmUp(opened, pass, pair);
      // Not sooner: a thread that the subject starts inherits the core of the one that starts it.
      if (threadsOnCores) held ??= await hold(opened, threadsOnCores);
      const rounds = await play(opened, pass, limitsOf(opened, pass, pair), measureMs);
      for (const claim of claims.filter((each) => passOf(each) === pass)) {
        const [first, second] = rounds.map((own) => figureOf(own, claim, pair));
        ratios.set(claim, (swapped ? -1 : 1) * Math.log(first / second));
      }
    }
    for (const { side, benchmark } of opened) await blame(side, benchmark.finish());
    return { ratios, unheld: held === false };
  } finally {
    await Promise.allSettled(opening.map(async (open) => (await open).benchmark.close()));
  }
}
