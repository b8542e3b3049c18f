import type { CustomSubject } from '../../subjects/contract/index.js';
import { isObject } from '../../subjects/validate.js';
import type { Kind } from '../kind.js';

export const kind: Kind = {
  contract: {
    required: ({ operations }: CustomSubject) => Object.keys(operations).map((name) => [name]),
    fault: ({ model, operations }) =>
      typeof model === 'function' && isObject(operations)
        ? undefined
        : 'a custom subject needs `model`, a plain sequential class, and `operations`, with a fast-check arbitrary for the arguments of each.',
    describe: ({ operations, waitsUntil = {} }: CustomSubject) => ({
      operations: Object.keys(operations),
      waiting: Object.keys(waitsUntil),
    }),
  },
  bench: {
    fields: ['threads', 'duration', 'ops', 'warmup', 'latency', 'mix', 'capacity'],
    load: async () => (await import('./cells.js')).customCells,
  },
  soak: async () => (await import('./soak.js')).customSoaker,
  columns: async () => (await import('./columns.js')).columns,
  check: async () => (await import('./check.js')).customChecker,
  wear: async () => (await import('./wear.js')).customWear,
};
