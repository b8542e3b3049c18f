import type { Subject, TestSubject } from '../../subjects/contract/index.js';
import type { Kind } from '../kind.js';
import { MOST_THREADS } from '../program.js';

export const kind: Kind = {
  contract: {
    required: () => [],
    fault({ threads, after }) {
      if (
        !Array.isArray(threads) ||
        threads.length === 0 ||
        threads.some((each) => typeof each !== 'function')
      ) {
        return 'a test needs `threads`: a list of functions, each of which gets what create() returned.';
      }
      if (threads.length > MOST_THREADS)
        return `the test has ${threads.length} threads, over the limit of ${MOST_THREADS}.`;
      return after === undefined || typeof after === 'function' ? undefined : '`after` must be a function.';
    },
    complete: (test: TestSubject) =>
      Object.assign(Object.create(test), {
        attach: (shared: unknown, { thread }: { thread: number }) => ({
          run: () => test.threads[thread](shared),
          after: (results: unknown[]) => test.after?.(shared, results),
        }),
      }) as Subject,
    describe: ({ threads }: TestSubject) => ({ threads: threads.length }),
  },
  check: async () => (await import('./check.js')).testChecker,
};
