import type { Kind } from '../kind.js';

export const kind: Kind = {
  contract: {
    required: () => [['allocate'], ['write'], ['read'], ['release']],
    describe: () => ({ valueType: 'bytes' }),
  },
  bench: {
    fields: ['rows', 'style', 'ops', 'bufferSize', 'maxBuffers'],
    load: async () => (await import('./bench/index.js')).allocatorCells,
  },
  continuations: ['write', 'append', 'finalize', 'send', 'release', 'releaseAll'],
  check: async () => (await import('./check.js')).allocatorChecker,
  wear: async () => (await import('./wear.js')).allocatorWear,
  soak: async () => (await import('./soak.js')).allocatorSoaker,
  columns: async () => (await import('./columns.js')).columns,
};
