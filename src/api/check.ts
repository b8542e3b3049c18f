import { EXIT, InputError } from '../base/errors.js';
import type { CheckOptions as CommandOptions } from '../check/check.js';
import type { CheckResult } from '../results/check.js';
import { exitCodeOfChecks } from './exit-codes.js';
import type { AssertOption, SubjectOptions } from './options.js';
import { VerdictError } from './verdict-error.js';

export interface CheckOptions
  extends Pick<
      CommandOptions,
      | 'mode'
      | 'threads'
      | 'schedules'
      | 'preemptions'
      | 'memoryModel'
      | 'races'
      | 'wear'
      | 'seed'
      | 'replay'
      | 'shard'
      | 'signal'
    >,
    SubjectOptions,
    AssertOption {
  /** The budget for each subject: milliseconds, or text such as `'2s'`. Default: 10 s. */
  time?: number | string | undefined;
  /** A timeout shorter than this may run out at any point. Default: 1 s. */
  shortTimeout?: number | string | undefined;
}

/** Looks for races, as `threadmill check` does. Rejects with a `VerdictError` unless every check passes. */
export async function check(options: CheckOptions): Promise<CheckResult> {
  const { parseOptions, parseSources } = await import('./schemas.js');
  const parsed = parseOptions('check', options, ['subject', 'subjects', 'signal', 'assert']);
  const { signal, assert = true } = options;
  const subjects = parseSources('subject', options.subject, options.subjects);
  if (subjects.length === 0 && parsed.replay === undefined) throw new InputError('check() needs a subject');
  const result = await (await import('../check/check.js')).check({ ...parsed, subjects, signal });
  if (!assert) return result;
  signal?.throwIfAborted();
  if (exitCodeOfChecks(result) === EXIT.ok) return result;
  const [{ renderCheck }, { PLAIN_SCREEN }] = await Promise.all([
    import('../report/check/text.js'),
    import('../report/screen.js'),
  ]);
  throw new VerdictError(renderCheck(result, PLAIN_SCREEN), result, check);
}
