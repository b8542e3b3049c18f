import { EXIT } from '../base/errors.js';
import { printableLines } from '../base/escape.js';
import type { RunOptions as CommandOptions } from '../bench/run.js';
import { lazyCheck } from '../check/lazy.js';
import type { RunResult } from '../results/run.js';
import { describeFinding, describeSkip, exitCodeOfRun, isFinding } from './exit-codes.js';
import type { AssertOption, Source, SubjectOptions } from './options.js';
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
  const { parseOptions, parseSources } = await import('./schemas.js');
  const parsed = parseOptions('run', options);
  const { scenario, scenarios, subject, subjects, assert = true, ...rest } = options;
  const result = await (await import('../bench/run.js')).run(
    {
      ...rest,
      ...parsed,
      scenarios: parseSources('scenario', scenario, scenarios),
      subjects: parseSources('subject', subject, subjects),
    },
    lazyCheck,
  );
  if (!assert) return result;
  rest.signal?.throwIfAborted();
  if (exitCodeOfRun(result) === EXIT.ok) return result;
  const { findings, checks = [], results, skipped } = result;
  const failures = [
    ...findings.map((finding) => `${describeFinding(finding)}\n${finding.stack ?? ''}`),
    ...checks.filter(isFinding).map(({ subject, verdict }) => `${subject} failed its check: ${verdict}`),
    ...(results.length > 0 ? [] : skipped.map(describeSkip)),
  ];
  throw new VerdictError(printableLines(failures.join('\n')), result, run);
}
