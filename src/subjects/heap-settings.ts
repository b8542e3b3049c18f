import type { CreateContext } from './contract/index.js';

const GIB = 2 ** 30;

/** The memory options with which a built-in map is created for a run. */
export function heapSettings(context: CreateContext): {
  maxBytes: number;
  threads: number;
  poison: boolean;
  retireBatch: number | undefined;
} {
  const { purpose, capacity, valueSize, valueType } = context;
  const entryBytes = 128 + (valueType === 'int' ? 0 : 2 * valueSize);
  const needed = capacity * entryBytes;
  const checking = purpose === 'check';
  return {
    maxBytes: checking ? Math.min(GIB, 2 ** 16 + 8 * needed) : needed > GIB / 2 ? 2 * GIB : GIB,
    threads: context.threads + 2,
    poison: purpose !== 'run',
    // A check has few operations, so each retired block must be freed as early as it may be.
    retireBatch: checking ? 1 : undefined,
  };
}
