import { InputError } from '../base/errors.js';
import type { VerifyOptions as CommandOptions, VerifyResult } from '../history/verify.js';
import type { AssertOption, Source } from './options.js';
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

/** Judges histories, as `threadmill verify` does. Rejects with a `VerdictError` unless all are linearizable. */
export async function verify(options: VerifyOptions): Promise<VerifyResult> {
  const { parseOptions, parseSources } = await import('./schemas.js');
  const limits = parseOptions('verify', options, ['file', 'files', 'history', 'model', 'initial', 'assert']);
  const { file, files, history, model, initial, assert = true } = options;
  const [command, { verdictText }] = await Promise.all([
    import('../history/verify.js'),
    import('../report/history/text.js'),
  ]);
  let report = '';
  const result = await command.verify({
    ...limits,
    history,
    model,
    initial,
    files: parseSources('file', file, files),
    onVerdict(verdict, outcome) {
      if (assert && verdict.verdict !== 'linearizable') report += verdictText(verdict, outcome);
    },
  });
  if (report === '') return result;
  const errors = result.files.flatMap(({ error }) => error ?? []);
  throw errors.length > 0 ? new InputError(errors.join('\n')) : new VerdictError(report, result, verify);
}
