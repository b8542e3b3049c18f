// The values that go with the schemas. They stand apart so that workers and `--help` need not load zod.

/** Each cause of a check's finding, and the verdict that it leads to. */
export const VERDICT_OF = {
  'not-linearizable': 'violation',
  'broken-promise': 'violation',
  corruption: 'violation',
  assertion: 'violation',
  'data-race': 'violation',
  deadlock: 'deadlock',
  'lost-wake-up': 'deadlock',
  livelock: 'deadlock',
  exception: 'crash',
  exit: 'crash',
} as const;

/** What `stress` can do to a thread. */
export const FAULTS = ['none', 'stall', 'kill'] as const;
