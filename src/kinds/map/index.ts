import type { MapSubject } from '../../subjects/contract/index.js';
import type { Kind } from '../kind.js';

export const kind: Kind = {
  contract: {
    required: () => [['get'], ['insert', 'set']],
    describe: ({ keyType, valueType, ordered }: MapSubject) => ({ keyType, valueType, ordered }),
  },
  bench: {
    // biome-ignore format: a line for each group of fields reads better than one for each field.
    fields: [
      'threads', 'duration', 'ops', 'warmup', 'rate', 'batch', 'latency', 'validate', 'stalledReader',
      'keys', 'prefill', 'initialCapacity', 'keyType', 'keyStyle', 'freshKeys', 'valueType', 'valueSize',
      'mix', 'reads', 'groups', 'distribution', 'zipfConstant', 'hotKeys', 'hotOps', 'minScanLength', 'maxScanLength',
    ],
    load: async () => (await import('./bench/index.js')).mapCells,
  },
  check: async () => (await import('./check/ordered.js')).anyMapChecker,
  wear: async () => (await import('./wear.js')).mapWear,
  soak: async () => (await import('./soak/index.js')).mapSoaker,
  columns: async () => (await import('./columns.js')).columns,
};
