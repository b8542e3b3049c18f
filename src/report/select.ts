// Narrows results to what a flag or a README's marker asks for.
import { type Place as FilePlace, InputError } from '../base/errors.js';
import { didYouMean } from '../base/suggest.js';
import { withFreshRatios } from '../results/ratios.js';
import { distinct, type Place, type Results, workloadOf } from '../results/results.js';
import { PARTS, type Part } from './parts.js';

export const SELECTORS = ['scenario', 'workload', 'subject', 'threads', 'style', 'part'] as const;

/** Each list keeps what it names; one that is absent keeps everything. The first subject leads the comparison. */
export type Selection = Partial<Record<(typeof SELECTORS)[number], readonly string[] | undefined>>;

const MOST_NAMED = 20;

/** Refuses a name that would select nothing. */
export function requireKnown(
  what: string,
  wanted: readonly string[] | undefined,
  known: readonly string[],
  place?: FilePlace,
): void {
  const unknown = wanted?.find((name) => !known.includes(name));
  if (unknown === undefined) return;
  const choices = distinct(known).slice(0, MOST_NAMED).join(', ');
  const hint = (what !== 'threads' && didYouMean(unknown, known)) || (choices && ` Choose from: ${choices}.`);
  throw new InputError(`there is no ${what} "${unknown}" here.${hint}`, place);
}

export function partsOf({ part = PARTS }: Selection, place?: FilePlace): readonly Part[] {
  requireKnown('part', part, PARTS, place);
  return part as readonly Part[];
}

export function select(results: Results, selection: Selection, place?: FilePlace): Results {
  type Entry = Place & { subject: string; params?: { style?: string } };
  const readers: [keyof Selection, (entry: Entry) => string | undefined][] = [
    ['scenario', (entry) => entry.scenario],
    ['workload', workloadOf],
    ['subject', (entry) => entry.subject],
    ['threads', (entry) => entry.threads?.toString()],
    ['style', (entry) => entry.params?.style],
  ];
  const { subject: subjects } = selection;
  const checks = results.checks?.filter(({ subject }) => subjects?.includes(subject) ?? true);
  let kept: Entry[] = [
    ...results.results,
    ...(results.profiles ?? []),
    ...results.findings,
    ...results.skipped,
  ];
  for (const [what, read] of readers) {
    const wanted = selection[what];
    if (!wanted) continue;
    const checked = what === 'subject' ? (checks ?? []).map(({ subject }) => subject) : [];
    requireKnown(what, wanted, [...kept.flatMap((entry) => read(entry) ?? []), ...checked], place);
    // A failure or a skip that does not say holds everywhere; a row must match.
    const matches = (value: string | undefined, entry: Entry) =>
      value === undefined ? !entry.params : wanted.includes(value);
    kept = kept.filter((entry) => matches(read(entry), entry));
  }

  const chosen = new Set(kept);
  const keep = <T extends Entry>(entries: T[]) => entries.filter((entry) => chosen.has(entry));
  const rank = (subject: string) => subjects?.indexOf(subject) ?? 0;
  return withFreshRatios({
    ...results,
    scenarios: results.scenarios.map((scenario) => ({
      ...scenario,
      workloads: scenario.workloads.map((workload) =>
        subjects ? { ...workload, subjects: [...subjects] } : workload,
      ),
    })),
    results: keep(results.results).sort((a, b) => rank(a.subject) - rank(b.subject)),
    profiles: results.profiles && keep(results.profiles).sort((a, b) => rank(a.subject) - rank(b.subject)),
    findings: keep(results.findings),
    skipped: keep(results.skipped),
    // A check belongs to no scenario.
    checks:
      (selection.scenario || selection.workload) && !selection.part?.includes('checks') ? undefined : checks,
  });
}
