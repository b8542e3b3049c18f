import type { Kind } from '../kind.js';

export const kind: Kind = {
  contract: { required: () => [['enqueue'], ['dequeue']] },
  bench: {
    fields: ['threads', 'capacity', 'duration', 'ops'],
    load: async () => (await import('./bench/index.js')).queueCells,
  },
  check: async () => (await import('./check.js')).queueChecker,
  soak: async () => (await import('./soak.js')).queueSoaker,
  columns: async () => (await import('./columns.js')).columns,
};
