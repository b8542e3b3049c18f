// Carries out a plan. It neither prints nor exits, so it can be called from code.
import { VERSION } from '../base/version.js';
import { systemInfo } from '../platform/system.js';
import { reportRepeats } from '../platform/threads.js';
import { ratiosOf } from '../results/ratios.js';
import type { RunResult, Skip } from '../results/run.js';
import { expectedMs } from './duration.js';
import { measureCell } from './measure.js';
import { type PlanOptions, planRun } from './plan.js';
import type { Check } from './tasks.js';
import { resultWarnings } from './warnings.js';

export interface Progress {
  /** The part of the run that is done, from 0 to 1. */
  done: number;
  /** The comparison under way, such as "read-heavy, 2 threads". */
  task: string;
  subject?: string | undefined;
  /** A guess at the time of the whole run, in milliseconds. */
  expectedMs?: number | undefined;
}

export interface RunOptions extends PlanOptions {
  onProgress?: ((progress: Progress) => void) | undefined;
  /** Called with what has been measured so far, before the run rejects with an error. */
  onAbandon?: ((result: RunResult) => void) | undefined;
}

/**
 * Measures subjects under scenarios. A subject's failure is a finding in the result, and bad input
 * rejects with an `InputError`. When `signal` aborts, the result holds what had been measured.
 */
export async function run(options: RunOptions, check: Check): Promise<RunResult> {
  const { onProgress, onAbandon, ...planOptions } = options;
  const { signal, shard } = options;
  const plan = await planRun(planOptions);
  const result: RunResult = {
    format: 1,
    version: VERSION,
    date: new Date().toISOString(),
    seed: plan.seed,
    system: systemInfo(),
    ...(shard && { shard }),
    scenarios: plan.scenarios,
    results: [],
    findings: [],
    skipped: [],
    warnings: plan.warnings,
  };

  const whole = { expectedMs: expectedMs(plan.tasks) };
  try {
    for (const [at, task] of plan.tasks.entries()) {
      signal?.throwIfAborted();
      const onStep = (subject: string, part: number) =>
        onProgress?.({ done: (at + part) / plan.tasks.length, task: task.title, subject, ...whole });
      if ('run' in task) await task.run(result, onStep, check);
      else await measureCell(task, result, { mayCut: !insistsOnOps(options), onStep });
    }
  } catch (thrown) {
    result.interrupted = true;
    if (!signal?.aborted) {
      onAbandon?.(conclude(result));
      throw thrown;
    }
  }
  return conclude(result);
}

// Whoever names both the subjects and the number of operations gets them, however long they take.
function insistsOnOps({ subjects = [], ops, properties = [] }: RunOptions): boolean {
  const given = ops !== undefined || properties.some((pair) => /^\s*(ops|operationcount)\s*=/i.test(pair));
  return given && subjects.length > 0;
}

function conclude(result: RunResult): RunResult {
  reportRepeats();
  return {
    ...result,
    ratios: ratiosOf(result),
    skipped: mergeSkips(result),
    warnings: [...result.warnings, ...resultWarnings(result)],
  };
}

// A subject that was skipped throughout a workload, for one reason, is listed once.
function mergeSkips({ skipped, results }: RunResult): Skip[] {
  const merged = skipped.map(({ threads, sweep, ...skip }) => {
    const ranElsewhere = results.some(
      (row) =>
        row.scenario === skip.scenario && row.workload === skip.workload && row.subject === skip.subject,
    );
    return ranElsewhere ? { ...skip, threads, ...(sweep && { sweep }) } : skip;
  });
  return [...new Map(merged.map((skip) => [JSON.stringify(skip), skip])).values()];
}
