import { printableLines } from '../base/escape.js';
import type { RunOptions as CommandOptions } from '../bench/run.js';
import type { RunResult } from '../results/run.js';
import { type AssertOption, type Source, type SubjectOptions, sourcesOf } from './options.js';
import { VerdictError } from './verdict-error.js';

export interface RunOptions
  extends Omit<CommandOptions, 'scenarios' | 'subjects' | 'onAbandon'>,
    SubjectOptions,
    AssertOption {
  /** Without a scenario, the other options describe one workload. With no options at all, `quick` runs. */
  scenario?: Source | undefined;
  scenarios?: readonly Source[] | undefined;
}

/** Measures, as `threadmill run` does. Rejects with a `VerdictError` if a subject failed, or none could run. */
export async function run(options: RunOptions = {}): Promise<RunResult> {
  const { scenario, scenarios, subject, subjects, assert = true, ...rest } = options;
  const result = await (await import('../bench/run.js')).run({
    ...rest,
    scenarios: sourcesOf('scenario', scenario, scenarios),
    subjects: sourcesOf('subject', subject, subjects),
  });
  if (!assert) return result;
  rest.signal?.throwIfAborted();
  const { findings, checks = [], results, skipped } = result;
  const failures = [
    ...findings.map(
      ({ subject, workload, message, stack }) =>
        `${subject} failed in ${workload}: ${message}\n${stack ?? ''}`,
    ),
    ...checks
      .filter(({ verdict }) => verdict !== 'pass' && verdict !== 'unknown')
      .map(({ subject, verdict }) => `${subject} failed its check: ${verdict}`),
    ...(results.length > 0
      ? []
      : skipped.map(({ subject, workload, reason }) => `${subject} was skipped in ${workload}: ${reason}`)),
  ];
  if (failures.length > 0) throw new VerdictError(printableLines(failures.join('\n')), result, run);
  return result;
}
