// The values that go with the schemas. They stand apart so that workers and `--help` need not load zod.

/** Each cause of a check's finding, and the verdict that it leads to. */
export const VERDICT_OF = {
  'not-linearizable': 'violation',
  'broken-promise': 'violation',
  corruption: 'violation',
  'early-entry': 'violation',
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

/** The counts of a profile that repeat for a seed, and what each is called in a sentence. */
export const COUNTS = {
  atomics: 'atomic accesses',
  plainAccesses: 'plain accesses',
  steps: 'steps',
  lineTransfers: 'line transfers',
} as const;

export type CountName = keyof typeof COUNTS;

export const COUNT_NAMES = Object.keys(COUNTS) as CountName[];
