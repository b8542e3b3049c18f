import type { Kind } from '../kind.js';

export const kind: Kind = {
  contract: {
    required: () => [['acquire'], ['release']],
    fault: ({ maxCount = 1 }) =>
      Number.isInteger(maxCount) && (maxCount as number) >= 1
        ? undefined
        : `maxCount is ${String(maxCount)}. Make it the most permits that one call can take: 1 or more.`,
  },
  bench: {
    fields: ['threads', 'duration', 'ops', 'warmup', 'latency', 'validate', 'criticalSection', 'permits'],
    load: async () => (await import('./cells.js')).semaphoreCells,
  },
  continuations: ['release'],
  check: async () => (await import('./check.js')).semaphoreChecker,
  soak: async () => (await import('./soak.js')).semaphoreSoaker,
  columns: async () => (await import('./columns.js')).columns,
};
