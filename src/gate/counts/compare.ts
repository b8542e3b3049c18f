// Compares two sets of profiles. Counts have no noise, so each comparison is a pass or a regression.
import { listOf } from '../../base/words.js';
import type { CountComparison, CountEvidence, GrownLine, Problem, Site } from '../../results/gate.js';
import type { Profile, SiteCounts } from '../../results/profile.js';
import { canonical, distinct, groupBy, type Results } from '../../results/results.js';
import { COUNT_NAMES, COUNTS, type CountName } from '../../results/verdicts.js';

/** A count may always grow by this much for each operation, however small it was. */
const LEAST_GROWTH = 0.01;
const MOST_LINES = 5;
/** A line is named if it has this part of the largest line's growth. */
const LEAST_SHARE = 0.05;
/** These say how long a run is, not what it does. */
const LENGTHS = ['durationMs', 'ops', 'iterations'];

export interface Side extends Pick<Results, 'findings' | 'skipped' | 'interrupted'> {
  profiles?: Profile[] | undefined;
  /** What the gate's report calls one of its subjects. */
  nameOf(subject: string): string;
}

type Placed = Pick<Site, 'scenario' | 'workload' | 'threads' | 'sweep'> & { subject: string };

function keyOf({ scenario, workload, subject, threads, sweep, params }: Profile): string {
  const work = Object.entries(params).filter(([name]) => !LENGTHS.includes(name));
  return canonical([scenario, workload, subject, threads, sweep, Object.fromEntries(work)]);
}

function siteOf({ scenario, workload, threads, sweep }: Placed): Site {
  return { scenario, workload, threads, sweep };
}

function covers(wide: Placed, place: Placed): boolean {
  return (['scenario', 'workload', 'subject', 'threads', 'sweep'] as const).every(
    (name) => wide[name] === undefined || canonical(wide[name]) === canonical(place[name]),
  );
}

/** Lines move and files are renamed, so a line is known by its code. Among equal lines, the nearest counts pair up. */
export function grownLines(base: SiteCounts[], head: SiteCounts[], name: CountName): GrownLine[] {
  const before = new Map(
    groupBy(base, ({ code }) => code).map((same) => [same[0].code, same.map((line) => line[name] ?? 0)]),
  );
  const grown = groupBy(head, ({ code }) => code).flatMap((same) => {
    const counts = before.get(same[0].code) ?? [];
    const changed = same.filter((line) => {
      const at = counts.indexOf(line[name] ?? 0);
      return at < 0 || counts.splice(at, 1).length === 0;
    });
    counts.sort((a, b) => b - a);
    return changed
      .sort((a, b) => (b[name] ?? 0) - (a[name] ?? 0))
      .map(({ site, code, [name]: count = 0 }, at) => ({ site, code, base: counts[at] ?? 0, head: count }));
  });
  const growth = (line: GrownLine) => line.head - line.base;
  grown.sort((a, b) => growth(b) - growth(a));
  return grown
    .filter((line) => growth(line) > 0 && growth(line) >= LEAST_SHARE * growth(grown[0]))
    .slice(0, MOST_LINES);
}

function compareCount(old: Profile, now: Profile, metric: CountName, threshold: number) {
  const [base, head] = [old.perOperation[metric], now.perOperation[metric]];
  if (base === undefined || head === undefined) return [];
  // The counts have six digits, and a growth of exactly the limit must not fail for rounding.
  const atMost = Number((base + Math.max(LEAST_GROWTH, base * threshold)).toPrecision(9));
  const verdict: CountComparison['verdict'] = head > atMost ? 'regression' : 'pass';
  return [
    {
      metric,
      base,
      head,
      atMost,
      verdict,
      lines: head > atMost ? grownLines(old.sites, now.sites, metric) : [],
    },
  ];
}

const absentIn = ({ perOperation }: Profile) =>
  COUNT_NAMES.filter((name) => perOperation[name] === undefined);

function whyAbsent(profile: Profile, side: Side, name: string): string {
  const skip = side.skipped.find((each) => covers(each, profile));
  if (skip) return `the ${name} cannot run this: ${skip.reason}`;
  const other = side.profiles?.find((each) => covers(each, profile));
  if (!other) return `the ${name} has no such profile${name === 'base' ? '. Record it anew.' : ''}`;
  const differing = distinct([profile, other].flatMap(({ params }) => Object.keys(params))).filter(
    (field) =>
      !LENGTHS.includes(field) && canonical(profile.params[field]) !== canonical(other.params[field]),
  );
  return `the ${name} was profiled with another ${listOf(differing)}`;
}

function failuresOf({ findings, nameOf }: Side, kind: Problem['kind']): Problem[] {
  return findings.map((finding) => {
    const { subject, message, stack } = finding;
    return { kind, ...siteOf(finding), subject: nameOf(subject), message, stack };
  });
}

/** Profiles that only `side` has. A failure is told in its own words. */
function unmatched(side: Side, other: Side, otherName: string): Problem[] {
  const keys = new Set(other.profiles?.map(keyOf));
  return (side.profiles ?? [])
    .filter(
      (profile) => !keys.has(keyOf(profile)) && !other.findings.some((finding) => covers(finding, profile)),
    )
    .map((profile) => ({
      kind: 'missing',
      ...siteOf(profile),
      subject: profile.subject,
      message: whyAbsent(profile, other, otherName),
    }));
}

export function compareCounts(base: Side, head: Side, threshold: number): Omit<CountEvidence, 'system'> {
  const earlier = new Map(base.profiles?.map((profile) => [keyOf(profile), profile]));
  const pairs = (head.profiles ?? []).flatMap((now) => {
    const old = earlier.get(keyOf(now));
    return old ? [[old, now]] : [];
  });
  const problems = [
    ...failuresOf(base, 'broken-base'),
    ...failuresOf(head, 'failed'),
    ...unmatched(base, head, 'head'),
    ...unmatched(head, base, 'base'),
  ];
  const [comparisons, notes, warnings]: [CountComparison[], string[], string[]] = [[], [], []];
  const someWhole = pairs.some((pair) => pair.flatMap(absentIn).length === 0);
  for (const [old, now] of pairs) {
    const place = { ...siteOf(now), params: now.params, subject: head.nameOf(now.subject) };
    if (old.lineSize && now.lineSize && old.lineSize !== now.lineSize) {
      const message = `the base was profiled with lines of ${old.lineSize} bytes, and the head with ${now.lineSize}`;
      problems.push({ kind: 'missing', ...place, message });
      continue;
    }
    if (old.operations && now.operations && Math.abs(Math.log2(old.operations / now.operations)) > 1)
      warnings.push(
        `${now.workload}: the sides counted very different numbers of operations. Give both the same --ops.`,
      );
    const counted = COUNT_NAMES.flatMap((metric) => compareCount(old, now, metric, threshold));
    comparisons.push(...counted.map((each) => ({ ...place, of: base.nameOf(old.subject), ...each })));

    const unseen = listOf(distinct([...old.unseen, ...now.unseen]));
    const absent = listOf(distinct([...absentIn(old), ...absentIn(now)]).map((name) => COUNTS[name]));
    const message = `${absent ? `its ${absent} could not be compared` : 'its counts are not all of its work'}${unseen && `, since it uses ${unseen}`}`;
    // Beside subjects that can be counted, one that never could must not keep the gate from passing.
    const neverSeen = someWhole && canonical(absentIn(old)) === canonical(absentIn(now));
    const newlyUnseen = now.unseen.some((name) => !old.unseen.includes(name));
    if (newlyUnseen || (absent && !neverSeen)) problems.push({ kind: 'missing', ...place, message });
    else if (absent || unseen) notes.push(`${now.subject}: ${message}.`);
  }
  if (base.interrupted || head.interrupted)
    problems.push({ kind: 'missing', message: 'a profile was stopped early' });
  if (comparisons.length + problems.length === 0) {
    const [skip] = [...head.skipped, ...base.skipped];
    problems.push({
      kind: 'missing',
      message: `there are no profiles to compare${skip ? `: ${skip.reason}` : ''}`,
    });
  }
  return { comparisons, problems, notes: distinct(notes), warnings: distinct(warnings) };
}
