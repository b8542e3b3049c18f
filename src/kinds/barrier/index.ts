import type { Kind } from '../kind.js';

export const kind: Kind = {
  contract: {
    required: () => [['wait']],
    fault: ({ roles }) =>
      roles ? 'a barrier has no roles, since every thread waits at it. Remove them.' : undefined,
  },
  bench: {
    fields: ['threads', 'duration', 'ops', 'warmup', 'latency', 'validate', 'criticalSection'],
    load: async () => (await import('./cells.js')).barrierCells,
  },
  check: async () => (await import('./check.js')).barrierChecker,
  soak: async () => (await import('./soak.js')).barrierSoaker,
  columns: async () => (await import('./columns.js')).columns,
};
