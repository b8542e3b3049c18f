import { InputError } from '../base/errors.js';
import type { VerifyOptions as CommandOptions, VerifyResult } from '../history/verify.js';
import { type AssertOption, millisecondsOf, refuseUnknown, type Source, sourcesOf } from './options.js';
import { VerdictError } from './verdict-error.js';

export interface VerifyOptions
  extends Pick<CommandOptions, 'history' | 'model' | 'initial' | 'memory'>,
    AssertOption {
  /** A history in any of the formats. */
  file?: Source | undefined;
  files?: readonly Source[] | undefined;
  /** The budget for each history: milliseconds, or text such as `'2s'`. Default: a minute. */
  time?: number | string | undefined;
}

const KNOWN: Record<keyof VerifyOptions, true> = {
  file: true,
  files: true,
  history: true,
  model: true,
  initial: true,
  time: true,
  memory: true,
  assert: true,
};

/** Judges histories, as `threadmill verify` does. Rejects with a `VerdictError` unless all are linearizable. */
export async function verify(options: VerifyOptions): Promise<VerifyResult> {
  refuseUnknown('verify', options, KNOWN);
  const { file, files, time, assert = true, ...rest } = options;
  const [command, { verdictText }] = await Promise.all([
    import('../history/verify.js'),
    import('../report/history/text.js'),
  ]);
  let report = '';
  const result = await command.verify({
    ...rest,
    files: sourcesOf('file', file, files),
    time: millisecondsOf('time', time),
    onVerdict(verdict, outcome) {
      if (assert && verdict.verdict !== 'linearizable') report += verdictText(verdict, outcome);
    },
  });
  if (report === '') return result;
  const errors = result.files.flatMap(({ error }) => error ?? []);
  throw errors.length > 0 ? new InputError(errors.join('\n')) : new VerdictError(report, result, verify);
}
