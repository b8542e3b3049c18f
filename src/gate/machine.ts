// How much of the difference between two saved rows the machine may have caused. All figures are logarithms.
import { mean } from 'simple-statistics';
import type { Claim } from '../results/gate.js';
import type { Row } from '../results/results.js';
import { byRun, LEAST_PROCESSOR_SHARE, threadsOf } from '../results/steadiness.js';
import type { Interval } from './sequential.js';

export interface MachineEffect {
  /** Whether each run is to be corrected by its `slownessOf`. */
  corrects: boolean;
  /** How much better the machine may have made the ratio. It keeps a claim from passing. */
  gain: number;
  /** How much worse it may have made it. It keeps a claim from failing. */
  loss: number;
  /** For a comparison that this leaves undecided: why, and what would decide it. */
  advice: string | undefined;
}

/** With no code changed, one run on a shared machine can be this many times as fast as the next. */
const UNMEASURED_FACTOR = 1.6;
/** The loop works in the nearest cache, and does not feel a neighbour who fills the others. */
const UNSEEN_FACTOR = 1.1;
/** A subject does not slow down exactly as the loop does. This part of the loop's change is in doubt. */
const LOOP_DOUBT = 0.3;
/** A thread that gets its core back finds cold caches. That can cost this power of its share on top. */
const REFILL_POWER = 0.5;
/**
 * Threads that lack cores seldom run at the same time. That makes a contended lock several times as fast,
 * and a queue several times as slow, so the doubt is this power of the share that they lacked.
 */
const OVERLAP_POWER = 4;

const LIVE = 'or compare live, with --base-ref or with --base and --head.';
const ADVICE = {
  unmeasured: `A result without a reference loop cannot tell a slow machine from slow code, and a machine alone can change a figure ${UNMEASURED_FACTOR} times. To decide, record both sides again with this version, ${LIVE}`,
  busy: `The reference loop shows that the machine was busy, or changed its speed. To decide, record both sides on a quiet machine, ${LIVE}`,
  unseen: `A machine can cost ${Math.round(100 * (UNSEEN_FACTOR - 1))}% in ways that the reference loop does not show, and the forks differ too. To decide, record more --forks and --runs, ${LIVE}`,
};

/** For each run, what its throughput is multiplied by to take the machine out. Nothing, where the row cannot tell. */
export function slownessOf(row: Row): number[] | undefined {
  const shares = byRun(row, 'processorShare');
  const slowness = byRun(row, 'loopNs').map((loopNs, run) => Math.log(loopNs / shares[run]));
  return slowness.length > 0 && slowness.every(Number.isFinite) ? slowness : undefined;
}

/** How far the threads' share of the processor fell short of `enough`. Their waiting for each other is left out. */
function shortfall(row: Row, cores: number, enough: number): number {
  if (!slownessOf(row)) return 0;
  const due = enough * Math.min(1, cores / threadsOf(row));
  return mean(byRun(row, 'processorShare').map((share) => Math.max(0, Math.log(due / share))));
}

/** Whether its throughput goes with the processor time that it gets. */
function followsProcessor(row: Row, cores: number): boolean {
  const { rate, groups = [] } = row.params;
  const paced = rate !== undefined || groups.some((group) => group.rate !== undefined);
  return !paced && threadsOf(row) <= cores && slownessOf(row)?.length === row.opsPerSec.runs.length;
}

/** `cores` are those of the two rows' machines. */
export function machineEffect(claim: Claim, rows: [old: Row, current: Row], cores: number[]): MachineEffect {
  const lacked = (enough: number) => rows.map((row, at) => shortfall(row, cores[at], enough));
  const [old, current] = rows;
  const timed = claim.metric !== 'throughput';
  // One wait for a core is as long as thousands of operations, so a latency is as open to it as overlap is.
  const sensitive = timed || (threadsOf(current) > 1 && current.sharing !== 'none');
  const overlap = sensitive ? OVERLAP_POWER * Math.max(...lacked(LEAST_PROCESSOR_SHARE)) : 0;
  // The reference subject took turns with this one, and so has met the same machine.
  if (claim.reference !== undefined)
    return { corrects: false, gain: overlap, loss: overlap, advice: overlap > 0 ? ADVICE.busy : undefined };

  const [before, now] = lacked(1);
  if (!slownessOf(old) || !slownessOf(current)) {
    const loss = overlap + Math.log(UNMEASURED_FACTOR) + (1 + REFILL_POWER) * now;
    return { corrects: false, gain: overlap, loss, advice: ADVICE.unmeasured };
  }
  const [loopBefore, loopNow] = rows.map((row) => mean(byRun(row, 'loopNs').map(Math.log)));
  const slower = loopNow - loopBefore;
  const corrects = !timed && rows.every((row, at) => followsProcessor(row, cores[at]));
  const doubt = overlap + LOOP_DOUBT * Math.abs(slower);
  // What is not corrected may have counted in full.
  const whole = corrects ? 0 : slower + now - before;
  const gain = doubt + REFILL_POWER * before + Math.max(0, -whole);
  const loss = doubt + REFILL_POWER * now + Math.max(0, whole);
  const unseen = Math.log(UNSEEN_FACTOR);
  return {
    corrects,
    gain,
    loss: loss + unseen,
    advice: Math.max(gain, loss) > unseen / 2 ? ADVICE.busy : ADVICE.unseen,
  };
}

/** Widens an interval by the machine's part. The runs' noise and the machine's are independent, so they add as squares. */
export function allowFor(
  { gain, loss }: MachineEffect,
  { estimate, low, high }: Interval,
  claim: Claim,
): Interval {
  const [down, up] = claim.metric === 'throughput' ? [gain, loss] : [loss, gain];
  return {
    estimate,
    low: estimate - Math.hypot(estimate - low, down),
    high: estimate + Math.hypot(high - estimate, up),
  };
}
