// The work of `threadmill gate --counts`: gets a profile of each side, and compares them.
import { InputError } from '../../base/errors.js';
import { type PlanOptions, planRun } from '../../bench/plan.js';
import { KINDS } from '../../kinds/index.js';
import { DEFAULT_SEED, type ProfilePlan, profile } from '../../profile/profile.js';
import type { CountEvidence, CountGateResult } from '../../results/gate.js';
import { mergeResults } from '../../results/merge.js';
import type { Profile } from '../../results/profile.js';
import { readResultFile } from '../../results/read.js';
import { distinct, type Results, type Row } from '../../results/results.js';
import { overrideLayer } from '../../scenario/overrides.js';
import { readScenario } from '../../scenario/read.js';
import { withBaseRef } from '../base-ref/index.js';
import { withBaseExcused } from '../broken-base.js';
import { checkOptions, DEFAULT_THRESHOLD, type GateOptions, planOptionsOf } from '../options.js';
import { matchesOf, type Sides } from '../plan.js';
import { commonList, optionsLike } from '../rerun.js';
import { verdictOf } from '../verdict.js';
import { compareCounts, type Side } from './compare.js';

function count(plan: ProfilePlan, options: GateOptions) {
  const { lineSize, ops, signal, onProgress } = options;
  return profile(plan, { countsOnly: true, allOps: ops !== undefined, lineSize, signal, onProgress });
}

const planOf = (options: PlanOptions) => planRun({ ...options, defaultSeed: DEFAULT_SEED });

async function compareLive(options: GateOptions, sides: Sides, threshold: number): Promise<CountEvidence> {
  const given = planOptionsOf(options);
  const plan = await planOf('base' in sides ? { ...given, subjects: [sides.base, sides.head] } : given);
  const matches = plan.cells.map((cell) => matchesOf(cell, sides));
  const countSide = async (side: 'base' | 'head') => {
    // Both take the head's label, by which their profiles pair up.
    const cells = plan.cells.map((cell, at) => ({
      ...cell,
      title: `${side}: ${cell.title}`,
      participants: matches[at].map((match) => ({ ...match[side], label: match.head.label })),
    }));
    const nameOf = (label: string) =>
      `${side} (${matches.flat().find(({ head }) => head.label === label)?.[side].label})`;
    const half = side === 'base' ? 0 : 0.5;
    const onProgress: GateOptions['onProgress'] = (step) =>
      options.onProgress?.({ ...step, done: half + step.done / 2 });
    return { ...(await count({ ...plan, cells }, { ...options, onProgress })), nameOf };
  };
  const [base, head] = [await countSide('base'), await countSide('head')];
  const found = compareCounts(base, head, threshold);
  return { ...found, warnings: [...head.warnings, ...found.warnings], seed: plan.seed, system: head.system };
}

function load(files: readonly string[]): Results & { profiles: Profile[] } {
  const read = files.map(readResultFile);
  const stray = read.find(({ results }) => !results.profiles);
  if (stray) {
    throw new InputError(
      'it holds no counts. Make a profile with `threadmill profile --out FILE`, or leave --counts out.',
      {
        file: stray.file,
      },
    );
  }
  const merged = mergeResults(read);
  return { ...merged, profiles: merged.profiles ?? [] };
}

/** Counts depend on the seed, the line size and the number of operations, so these are the baseline's too. */
async function profileLike(baseline: Results & { profiles: Profile[] }, options: GateOptions) {
  const { profiles } = baseline;
  // A profile names its place and its parameters as a row does.
  const rows = profiles as unknown as Row[];
  const threaded = rows.filter(({ kind }) => KINDS[kind]?.bench?.fields.includes('threads'));
  const counted = profiles.find(({ allOps }) => allOps)?.params as Row['params'] | undefined;
  const ops = options.ops ?? counted?.ops ?? counted?.iterations;
  const threads = options.threads ?? commonList(threaded, (row) => row.threads);
  const plan = await planOf(
    optionsLike({ ...baseline, results: rows }, { ...planOptionsOf(options), ops, threads }),
  );
  return count(plan, { ...options, ops, lineSize: options.lineSize ?? profiles[0].lineSize });
}

async function compareSaved(
  options: GateOptions,
  files: readonly string[],
  threshold: number,
): Promise<CountEvidence> {
  const { scenarios = [], subjects = [], threads } = options;
  const baseline = load(files);
  const stored = options.current && load(options.current);
  const fresh = !stored && baseline.profiles.length > 0 ? await profileLike(baseline, options) : undefined;
  const current = fresh ?? stored ?? baseline;
  const names = (fresh?.scenarios ?? scenarios.map((name) => readScenario(name))).map(({ name }) => name);
  const labels =
    fresh?.scenarios.flatMap(({ workloads }) => workloads.flatMap((each) => each.subjects)) ?? subjects;
  const counts = overrideLayer({ threads }).settings.threads;
  const isAsked = (place: { scenario: string; subject: string; threads?: number | undefined }) =>
    (scenarios.length === 0 || names.includes(place.scenario)) &&
    (subjects.length === 0 || labels.includes(place.subject)) &&
    (!counts || place.threads === undefined || counts.includes(place.threads));
  const sideOf = (results: typeof current, nameOf: Side['nameOf']): Side => ({
    ...results,
    profiles: results.profiles.filter(isAsked),
    findings: results.findings.filter(isAsked),
    nameOf,
  });
  const found = compareCounts(
    sideOf(baseline, (name) => `base (${name})`),
    sideOf(current, (name) => name),
    threshold,
  );
  const seeds = distinct([baseline.seed, current.seed].filter((seed) => seed !== undefined));
  const warnings = [...(fresh?.warnings ?? []), ...found.warnings];
  if (seeds.length > 1)
    warnings.push(
      `the sides have the seeds ${seeds.join(' and ')}, so equal code would not give equal counts. Give both the same --seed.`,
    );
  return { ...found, warnings, seed: current.seed, system: current.system };
}

/** Decides whether any count has grown. Bad input rejects with an `InputError`. */
export async function gateCounts(options: GateOptions): Promise<CountGateResult> {
  checkOptions(options);
  const { base = '', head = '', baseRef, baseline, threshold = DEFAULT_THRESHOLD } = options;
  const began = performance.now();
  let evidence: CountEvidence;
  if (baseline) evidence = await compareSaved(options, baseline, threshold);
  else if (baseRef === undefined) evidence = await compareLive(options, { base, head }, threshold);
  else
    evidence = await withBaseRef(options, baseRef, (baseModule) =>
      compareLive(options, { baseModule }, threshold),
    );
  evidence.problems = await withBaseExcused(evidence.problems, options);
  if (options.time !== undefined)
    evidence.warnings.push('--time has no effect with --counts, which takes no samples.');
  const seconds = Math.round(performance.now() - began) / 1000;
  return { format: 1, verdict: verdictOf(evidence), mode: 'counts', threshold, seconds, ...evidence };
}
