import { InputError } from '../base/errors.js';
import type { CheckOptions as CommandOptions } from '../check/check.js';
import type { CheckResult } from '../results/check.js';
import {
  type AssertOption,
  millisecondsOf,
  refuseUnknown,
  type SubjectOptions,
  sourcesOf,
} from './options.js';
import { VerdictError } from './verdict-error.js';

export interface CheckOptions
  extends Pick<
      CommandOptions,
      'mode' | 'threads' | 'schedules' | 'preemptions' | 'seed' | 'replay' | 'shard' | 'signal'
    >,
    SubjectOptions,
    AssertOption {
  /** The budget for each subject: milliseconds, or text such as `'2s'`. Default: 10 s. */
  time?: number | string | undefined;
}

const KNOWN: Record<keyof CheckOptions, true> = {
  subject: true,
  subjects: true,
  mode: true,
  threads: true,
  time: true,
  schedules: true,
  preemptions: true,
  seed: true,
  replay: true,
  shard: true,
  signal: true,
  assert: true,
};

/** Looks for races, as `threadmill check` does. Rejects with a `VerdictError` unless every check passes. */
export async function check(options: CheckOptions): Promise<CheckResult> {
  refuseUnknown('check', options, KNOWN);
  const { subject, subjects, time, assert = true, ...rest } = options;
  const sources = sourcesOf('subject', subject, subjects);
  if (sources.length === 0 && rest.replay === undefined) throw new InputError('check() needs a subject');
  const command = await import('../check/check.js');
  const result = await command.check({ ...rest, subjects: sources, time: millisecondsOf('time', time) });
  if (!assert) return result;
  rest.signal?.throwIfAborted();
  if (result.checks.every(({ verdict }) => verdict === 'pass')) return result;
  const [{ renderCheck }, { PLAIN_SCREEN }] = await Promise.all([
    import('../report/check/text.js'),
    import('../report/screen.js'),
  ]);
  throw new VerdictError(renderCheck(result, PLAIN_SCREEN), result, check);
}
