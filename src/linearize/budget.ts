import { totalmem } from 'node:os';
import { getHeapStatistics, setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';

export type Shortage = 'time' | 'memory';

export interface Limits {
  /** Milliseconds. Without it, no limit. */
  time?: number | undefined;
  /** Bytes that the search may use to remember where it has been. */
  memory?: number | undefined;
}

const DEFAULT_MEMORY = Math.min(2 ** 30, totalmem() / 4, (process.constrainedMemory() || Infinity) / 4);
const HEAP_CHECK_MS = 2;
/** Less than this fits in the margin, and is not worth a look at the heap. */
const SMALL_BYTES = 2 ** 20;
const SPENDS_PER_CHECK = 128;
// V8's limit includes the young generation, which long-lived data cannot use.
const YOUNG_GENERATION = 48 * 2 ** 20;
/** The rest is a margin for tables that double, and for writing the report. */
const USABLE_HEAP = 0.7;
/** Collecting a larger heap could take a second of its own. */
const MOST_HEAP = 1.5 * 2 ** 30;

/** Whether the JavaScript heap can take this many more bytes. */
function heapHasRoom(bytes: number): boolean {
  const limit = getHeapStatistics().heap_size_limit;
  const usable = Math.min(Math.max(limit - YOUNG_GENERATION, limit / 4) * USABLE_HEAP, MOST_HEAP);
  const needed = (): number => getHeapStatistics().used_heap_size + bytes;
  if (needed() < usable) return true;
  // Much of it may be garbage, such as an earlier history. A narrow pass would only collect again at once.
  setFlagsFromString('--expose-gc');
  runInNewContext('gc')();
  return needed() < usable * 0.8;
}

/** Thrown by work that has no way to return a shortage, such as reading a file. */
export class OutOfBudget extends Error {
  constructor(readonly reason: Shortage) {
    super(`out of ${reason}`);
  }
}

/** The time and memory that one history may take. */
export class Budget {
  readonly memory: number;
  private readonly time: number;
  private deadline = 0;
  private nextHeapCheck = 0;
  private spent = 0;

  constructor({ time = Infinity, memory = DEFAULT_MEMORY }: Limits = {}) {
    this.time = time;
    this.memory = memory;
    this.restart();
  }

  restart(): void {
    const now = performance.now();
    this.deadline = now + this.time;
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
    if (!heapHasRoom(0)) return 'memory';
    this.nextHeapCheck = now + HEAP_CHECK_MS;
    return undefined;
  }

  /** Counts one small piece of work, and now and then throws if the budget has run out. */
  spend(): void {
    const shortage = ++this.spent % SPENDS_PER_CHECK === 0 && this.shortage();
    if (shortage) throw new OutOfBudget(shortage);
  }

  /** Throws unless the heap can take this many more bytes. */
  reserve(bytes: number): void {
    if (bytes > SMALL_BYTES && !heapHasRoom(bytes)) throw new OutOfBudget('memory');
  }
}
