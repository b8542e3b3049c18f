// One sample of a live gate: both sides in fresh workers, taking short rounds in turn.
//
// The rounds of one pair share a compilation and a memory layout, so they are not independent
// samples of the code. They only cancel the machine's drift; the pair as a whole is one sample.
import type { Histogram } from 'hdr-histogram-js';
import type { Random } from '../base/random.js';
import { mergeHistograms } from '../bench/histogram.js';
import type { Pass, Rig, Round, RoundLimits } from '../bench/rig.js';
import type { Claim } from './result.js';

type Metric = Claim['metric'];

/** One side of a comparison. */
export interface Side {
  label: string;
  open(seed: number): Promise<Rig>;
}

/** How long the rounds are. */
export interface Pace {
  limits: RoundLimits;
  /** For each side. */
  warmupMs: number;
  warmupLimits: RoundLimits;
}

export interface Duel extends Pace {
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

const PERCENTILES = { p50: 50, p99: 99, p999: 99.9, max: 100 };

class Player {
  rig: Rig | undefined;
  readonly rounds: Record<Pass, Round[]> = { throughput: [], latency: [] };

  constructor(readonly side: Side) {}

  async blame<T>(work: Promise<T> | undefined): Promise<T | undefined> {
    try {
      return await work;
    } catch (thrown) {
      throw new SideFault(this.side, thrown);
    }
  }

  // Totals, not the median round: a pause that strikes one round in five is part of the cost.
  figure(metric: Metric): number {
    if (metric === 'throughput') {
      const total = (name: 'operations' | 'elapsedMs') =>
        this.rounds.throughput.reduce((sum, round) => sum + round[name], 0);
      return Math.max(1, total('operations')) / total('elapsedMs');
    }
    const histograms = this.rounds.latency.flatMap((round): Histogram | [] => round.histogram ?? []);
    return Math.max(1, mergeHistograms(histograms).getValueAtPercentile(PERCENTILES[metric]));
  }
}

/**
 * Plays whole sets of ABBA for `forMs` on the wall clock. In that order a steady drift favours
 * neither side, and each finds the caches warm as often as the other.
 */
async function play([a, b]: Player[], pass: Pass, limits: RoundLimits, forMs: number): Promise<void> {
  const end = performance.now() + forMs;
  for (const player of [a, b]) player.rounds[pass] = [];
  do {
    for (const player of [a, b, b, a]) {
      const round = await player.blame(player.rig?.round(pass, limits));
      if (round) player.rounds[pass].push(round);
    }
  } while (performance.now() < end);
}

/** The logarithm of the ratio, for each of `metrics`, from `measureMs` of rounds. Rejects with a `SideFault`. */
export async function samplePair(
  { sides, limits, warmupMs, warmupLimits }: Duel,
  metrics: readonly Metric[],
  measureMs: number,
  random: Random,
): Promise<Map<Metric, number>> {
  const players = sides.map((side) => new Player(side));
  // A coin decides who goes first. Two equal sides then give a sample that is symmetric about zero,
  // whatever going first is worth, and that is all that the interval assumes.
  const order = random.below(2) === 0 ? players : players.toReversed();
  const seed = random.below(2 ** 31);
  try {
    const opened = await Promise.allSettled(
      order.map(async (player) => {
        player.rig = await player.blame(player.side.open(seed));
      }),
    );
    for (const outcome of opened) if (outcome.status === 'rejected') throw outcome.reason;
    for (const pass of new Set(
      metrics.map((metric): Pass => (metric === 'throughput' ? metric : 'latency')),
    )) {
      await play(order, pass, warmupLimits, 2 * warmupMs);
      await play(order, pass, limits, measureMs);
    }
    for (const player of order) await player.blame(player.rig?.finish());
    return new Map(
      metrics.map((metric) => [metric, Math.log(players[0].figure(metric) / players[1].figure(metric))]),
    );
  } finally {
    await Promise.all(players.map((player) => player.rig?.close()));
  }
}
