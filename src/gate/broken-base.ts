// A change that mends a broken base must be able to pass the gate.
import { run } from '../bench/run.js';
import { lazyCheck } from '../check/lazy.js';
import type { Problem } from '../results/gate.js';
import { type GateOptions, planOptionsOf } from './options.js';

const TRIAL_MS = 100;

const isOfBase = ({ kind, subject }: Problem) => kind === 'failed' && subject?.startsWith('base (') === true;

/** A base that fails may have ended the comparison before the head had run, so the head then runs alone. */
export async function withBaseExcused(problems: Problem[], options: GateOptions): Promise<Problem[]> {
  if (!problems.some(isOfBase)) return problems;
  const { head, ops, duration = ops === undefined ? TRIAL_MS : undefined, subjects } = options;
  const { findings, results, interrupted } = await run(
    {
      ...planOptionsOf(options),
      subjects: head === undefined ? subjects : [head],
      duration,
      runs: 1,
      latency: false,
    },
    lazyCheck,
  );
  const excused = problems.map(
    (problem): Problem => (isOfBase(problem) ? { ...problem, kind: 'broken-base' } : problem),
  );
  const failed = findings.map(
    ({ scenario, workload, threads, subject, message, stack }): Problem => ({
      ...{ kind: 'failed', scenario, workload, threads, message, stack },
      subject: `head (${subject})`,
    }),
  );
  const untried = failed.length === 0 && (interrupted || results.length === 0);
  return [
    ...excused,
    ...failed,
    ...(untried ? [{ kind: 'missing' as const, message: 'the head could not be run alone' }] : []),
  ];
}
