// Tests written by hand. Each thread makes one call, and `after` judges what they returned.
import { messageOf } from '../../base/errors.js';
import type { CallTarget, Checker } from '../checker.js';
import { FailedAssertion } from '../finding.js';
import { type Steps, steps } from '../maybe-async.js';
import { PLAIN_SETUP } from '../program.js';

function* after(target: CallTarget): Steps<void> {
  try {
    yield target.operations.after(target.results());
  } catch (thrown) {
    throw Object.assign(new FailedAssertion(`after() threw: ${messageOf(thrown).slice(0, 1000)}`), {
      stack: Object(thrown).stack,
    });
  }
}

export const testChecker: Checker = {
  listsOutcomes: true,

  prepare: async ({ threads = 1 }) => ({
    only: {
      setup: { ...PLAIN_SETUP, threads },
      prefix: [],
      race: Array.from({ length: threads }, (_, thread) => ({ thread, op: 'run', args: [] })),
      readBack: [{ thread: 0, op: 'after', args: [] }],
    },
  }),

  perform: ({ op }, target) => (op === 'run' ? target.operations.run() : steps(after(target))),

  judge: () => undefined,
};
