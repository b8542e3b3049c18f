// The work of `threadmill gate`. It neither prints nor exits, so it can be called from code.
import { InputError } from '../base/errors.js';
import { Random } from '../base/random.js';
import { run } from '../bench/run.js';
import { lazyCheck } from '../check/lazy.js';
import { systemInfo } from '../platform/system.js';
import type { Evidence, GateResult } from '../results/gate.js';
import { mergeResults } from '../results/merge.js';
import { readResultFile } from '../results/read.js';
import type { Results } from '../results/results.js';
import { overrideLayer } from '../scenario/overrides.js';
import { readScenario } from '../scenario/read.js';
import { withBaseRef } from './base-ref/index.js';
import { withBaseExcused } from './broken-base.js';
import { sampleDuels } from './live.js';
import {
  checkOptions,
  DEFAULT_THRESHOLD,
  DEFAULT_TIME_MS,
  type GateOptions,
  planOptionsOf,
} from './options.js';
import { planPairs, type Sides } from './plan.js';
import { narrow, optionsLike } from './rerun.js';
import { compareStored } from './stored.js';
import { RISK, verdictOf } from './verdict.js';

async function compareLive(
  options: GateOptions,
  sides: Sides | undefined,
  threshold: number,
): Promise<Evidence> {
  const { time = DEFAULT_TIME_MS, signal, onProgress } = options;
  const { seed, pairs, problems, warnings } = await planPairs(planOptionsOf(options), sides, threshold);
  if (pairs.length + problems.length === 0) {
    problems.push({
      kind: 'missing',
      message: 'there are no floors to check. Add some to the scenario, or give --base and --head.',
    });
  }
  const system = systemInfo();
  if (pairs.some(({ claims: [{ threads = 0 }] }) => threads > system.cores)) {
    warnings.push(
      `threads outnumber this machine's ${system.cores} cores, which adds noise. Use fewer --threads.`,
    );
  }
  const sampled = await sampleDuels(pairs, { time, random: new Random(seed), signal, onProgress });
  return { ...sampled, problems: [...problems, ...sampled.problems], warnings, seed, system };
}

function load(files: readonly string[]): Results {
  const read = files.map(readResultFile);
  const counted = read.find(({ command }) => command === 'profile');
  if (counted)
    throw new InputError('it is a profile, which holds no times. Add --counts.', { file: counted.file });
  return mergeResults(read);
}

async function compareWithBaseline(
  options: GateOptions,
  files: readonly string[],
  threshold: number,
): Promise<Evidence> {
  const { scenarios = [], subjects = [], threads, reference, onProgress } = options;
  const whole = load(files);
  const stored = options.current && load(options.current);
  const fresh =
    !stored && whole.results.length > 0
      ? await run({ ...optionsLike(whole, planOptionsOf(options)), onProgress }, lazyCheck)
      : undefined;
  // Beside stored results, a scenario gives its name and its floors.
  const named = fresh?.scenarios ?? scenarios.map((name) => ({ ...readScenario(name), workloads: [] }));
  const current: Results = fresh ?? { ...(stored ?? whole), ...(named.length > 0 && { scenarios: named }) };
  const labels =
    fresh?.scenarios.flatMap(({ workloads }) => workloads.flatMap((workload) => workload.subjects)) ??
    subjects;
  const asked = {
    scenarios: scenarios.length > 0 ? named.map(({ name }) => name) : undefined,
    subjects: subjects.length > 0 ? [...labels, reference] : undefined,
    threads: overrideLayer({ threads }).settings.threads,
  };
  return compareStored(narrow(whole, asked), narrow(current, asked), { threshold, reference });
}

/** Decides whether performance has regressed. Bad input rejects with an `InputError`. */
export async function gate(options: GateOptions): Promise<GateResult> {
  checkOptions(options);
  const { base, head, baseRef, baseline, threshold = DEFAULT_THRESHOLD } = options;
  const began = performance.now();
  let evidence: Evidence;
  if (baseline) evidence = await compareWithBaseline(options, baseline, threshold);
  else if (baseRef !== undefined)
    evidence = await withBaseRef(options, baseRef, (baseModule) =>
      compareLive(options, { baseModule }, threshold),
    );
  else
    evidence = await compareLive(
      options,
      base === undefined || head === undefined ? undefined : { base, head },
      threshold,
    );
  if (!baseline) evidence.problems = await withBaseExcused(evidence.problems, options);
  return {
    format: 1,
    verdict: verdictOf(evidence),
    mode: baseline ? 'stored' : 'live',
    threshold,
    confidence: 1 - RISK,
    seconds: Math.round(performance.now() - began) / 1000,
    ...evidence,
  };
}
