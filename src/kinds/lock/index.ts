import type { Kind } from '../kind.js';
import { WAYS } from './ways.js';

export const kind: Kind = {
  contract: {
    required: (_subject, operations) => [
      ['lock', 'withLock'],
      ...WAYS.flatMap(({ enter, leave }) => (leave && operations[enter] !== undefined ? [[leave]] : [])),
    ],
  },
  bench: {
    fields: [
      'threads',
      'duration',
      'ops',
      'warmup',
      'latency',
      'validate',
      'criticalSection',
      'mix',
      'reads',
    ],
    load: async () => (await import('./cells.js')).lockCells,
  },
  continuations: ['unlock', 'readUnlock'],
  check: async () => (await import('./check.js')).lockChecker,
  soak: async () => (await import('./soak.js')).lockSoaker,
  columns: async () => (await import('./columns.js')).columns,
};
