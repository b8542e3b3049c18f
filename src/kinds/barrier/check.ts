// Barriers. Every thread makes the same number of rounds, and each call returns the number of its own.
import { type Checker, pick } from '../checker.js';
import { type Call, MOST_RACING_CALLS } from '../program.js';
import { Rounds } from './rounds.js';

export const barrierChecker: Checker = {
  prepare: async () => ({
    blocks: true,
    builder: (choices) => ({
      operations: () => ['wait'],
      // A drawn call says how many rounds there are to be, and `mend` makes them.
      request: (op) => ({ op, args: [pick([1, 2, 2, 3, 4], choices[0])] }),
      readBack: () => [],
      setup: () => ({}),
    }),
  }),

  perform: (_call, { operations, context, scratch, probe }) =>
    new Rounds(operations, context, scratch, probe).next(),

  // Each call has judged its own round.
  judge: () => undefined,

  mend({ setup, race }) {
    const { threads } = setup;
    const made = (thread: number): number => race.filter((call) => call.thread === thread).length;
    const wanted =
      (race[0]?.args[0] as number) ?? Math.min(...Array.from({ length: threads }, (_, at) => made(at)));
    // Room is left for each thread's `attach` and `close`.
    const rounds = Math.min(wanted, Math.floor(MOST_RACING_CALLS / threads) - 2);
    const waits = Array.from(
      { length: threads * rounds },
      (_, at): Call => ({ thread: Math.floor(at / rounds), op: 'wait', args: [] }),
    );
    return { setup, prefix: [], race: waits, readBack: [] };
  },
};
