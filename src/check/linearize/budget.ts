import { getHeapStatistics } from 'node:v8';

export type Shortage = 'time' | 'memory';

export interface Limits {
  /** Milliseconds. Without it, no limit. */
  time?: number | undefined;
  /** Bytes that the search may use to remember where it has been. */
  memory?: number | undefined;
}

export const DEFAULT_MEMORY = 2 ** 30;
const HEAP_CHECK_MS = 4;
// V8's limit includes the young generation, which long-lived data cannot use.
const YOUNG_GENERATION = 48 * 2 ** 20;

/** Bytes that the JavaScript heap can still take, with a margin for garbage and for tables that double. */
export function heapRoom(): number {
  const { heap_size_limit: limit, used_heap_size: used } = getHeapStatistics();
  return Math.max(limit - YOUNG_GENERATION, limit / 4) * 0.75 - used;
}

/** The time and memory that one history may take. */
export class Budget {
  readonly memory: number;
  private readonly deadline: number;
  private nextHeapCheck: number;

  constructor({ time = Infinity, memory = DEFAULT_MEMORY }: Limits = {}) {
    const now = performance.now();
    this.memory = memory;
    this.deadline = now + time;
    this.nextHeapCheck = now + HEAP_CHECK_MS;
  }

  get timeLeft(): number {
    return this.deadline - performance.now();
  }

  /** What has run out, if anything. It costs about one read of the clock. */
  shortage(): Shortage | undefined {
    const now = performance.now();
    if (now > this.deadline) return 'time';
    if (now < this.nextHeapCheck) return undefined;
    if (heapRoom() < 0) return 'memory';
    this.nextHeapCheck = now + HEAP_CHECK_MS;
    return undefined;
  }
}
