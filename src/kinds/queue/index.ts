import type { QueueSubject } from '../../subjects/contract/index.js';
import type { Kind } from '../kind.js';
import { PUTS, TAKES } from './ends.js';

export const kind: Kind = {
  contract: {
    required: () => [PUTS, TAKES],
    describe: ({ valueType }: QueueSubject) => ({ valueType }),
  },
  bench: {
    fields: ['threads', 'capacity', 'duration', 'ops', 'valueType', 'valueSize'],
    load: async () => (await import('./bench/index.js')).queueCells,
  },
  check: async () => (await import('./check.js')).queueChecker,
  wear: async () => (await import('./wear.js')).queueWear,
  soak: async () => (await import('./soak.js')).queueSoaker,
  columns: async () => (await import('./columns.js')).columns,
};
