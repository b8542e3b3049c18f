// From intervals to verdicts. Both a pass and a regression need the whole interval on their side.

import type { Claim, CountEvidence, Evidence, GateComparison, GateVerdict, Site } from '../results/gate.js';
import { workloadOf } from '../results/results.js';
import type { Floor } from '../scenario/workload.js';
import type { Interval } from './sequential.js';

/** The chance that any interval of a gate misses its true ratio. Each claim gets an equal share. */
export const RISK = 0.05;

type GroupedSite = Site & { groups?: readonly { name: string }[] | undefined };

/** `interval` is of the ratio's logarithm. */
export function judge(claim: Claim, interval: Interval, samples: number): GateComparison {
  const [ratio, low, high] = [interval.estimate, interval.low, interval.high].map(Math.exp);
  const { atLeast = 0, atMost = Number.POSITIVE_INFINITY } = claim;
  const holds = low >= atLeast && high <= atMost;
  const fails = high < atLeast || low > atMost;
  const bounded = Number.isFinite(high);
  return {
    ...claim,
    verdict: fails ? 'regression' : holds ? 'pass' : 'inconclusive',
    ratio,
    low,
    // JSON would turn Infinity into null, which a script's `high < 0.95` takes for 0.
    high: bounded ? high : Number.MAX_VALUE,
    samples,
    detectable: claim.kind === 'change' && bounded ? 1 - (atLeast * ratio) / high : undefined,
  };
}

export function verdictOf({ comparisons, problems }: Evidence | CountEvidence): GateVerdict {
  const verdicts = comparisons.map(({ verdict }) => verdict);
  if (verdicts.includes('regression') || problems.some(({ kind }) => kind === 'failed')) return 'regression';
  return verdicts.length === 0 || verdicts.includes('inconclusive') || problems.length > 0
    ? 'inconclusive'
    : 'pass';
}

export function siteOf({ scenario, workload, threads, params, sweep }: Site): Site {
  return { scenario, workload, threads, params, ...(sweep && { sweep }) };
}

export function changeClaim(site: Site, subject: string, of: string, threshold: number): Claim {
  return { ...siteOf(site), kind: 'change', metric: 'throughput', subject, of, atLeast: 1 - threshold };
}

/** For the whole and for each group, since a few slow writers would vanish among many readers. */
export function changeClaims(site: GroupedSite, subject: string, of: string, threshold: number): Claim[] {
  const whole = changeClaim(site, subject, of, threshold);
  return [whole, ...(site.groups ?? []).map(({ name }) => ({ ...whole, group: name }))];
}

export function floorClaim(
  site: Site,
  subject: string,
  of: string,
  { metric, atLeast, atMost, group }: Floor,
): Claim {
  return { ...siteOf(site), kind: 'floor', metric, subject, of, atLeast, atMost, ...(group && { group }) };
}

/** Whether a floor of the site's scenario holds for its workload, thread count, swept values and groups. */
export function applies(floor: Floor, site: GroupedSite): boolean {
  return (
    (floor.group === undefined || (site.groups ?? []).some(({ name }) => name === floor.group)) &&
    Object.entries(floor.sweep ?? {}).every(([field, values]) =>
      values.some((value) => value === site.sweep?.[field]),
    ) &&
    (floor.threads ?? site.threads) === site.threads &&
    (floor.workload ?? workloadOf(site)) === workloadOf(site)
  );
}

/** `the floor on lockfree-map against mutex-map at 2 threads`. */
export function describeFloor({ subject = 'each subject', of, metric, threads, group }: Floor): string {
  return `the ${metric} floor on ${group ? `the group ${group} of ` : ''}${subject} against ${of}${threads === undefined ? '' : ` (threads: ${threads})`}`;
}
