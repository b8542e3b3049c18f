import { AssertionError } from 'node:assert';
import { withoutCommands } from '../base/escape.js';

/** A finding, or no verdict. Its message is the report that the command would print. */
export class VerdictError<Result = unknown> extends AssertionError {
  /** What the call would have resolved to with `assert: false`. */
  declare readonly result: Result;

  constructor(report: string, result: Result, caller: (options: never) => unknown) {
    super({ message: withoutCommands(report.trimEnd()), stackStartFn: caller, operator: 'fail' });
    // Test runners print an error's enumerable properties, and this one is long.
    Object.defineProperty(this, 'result', { value: result });
  }
}
