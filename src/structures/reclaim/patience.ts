// How long an operation that has run out of memory goes on trying. Each paused thread holds back a
// bounded amount, but many of them together can fill a heap, and then the others wait for one to go on.
import type { Heap } from '../memory/heap.js';
import { COLLECTING, ERA, FREED, PENDING_BYTES, PIN } from '../memory/layout.js';
import { USER } from '../memory/pin-word.js';
import { deadlineAfter, sleep } from '../sync/futex.js';

// In a heap that is full, or that a guard holds.
const LEAST_ROUNDS = 3;
// In one that would be half free if the operations under way ended: about two seconds.
const MOST_ROUNDS = 256;
const LONGEST_SLEEP_MS = 8;
// A killed thread never goes on, so a handle that has waited in vain fails quickly for this long.
const REST_MS = 10_000;

export class Patience {
  private freed = 0;
  /** Rounds in a row that found no other thread at work, and nothing freed. */
  private quietRounds = 0;
  /** Rounds in a row that saw no hope. One is not enough: its figures are read while other threads change them. */
  private hopelessRounds = 0;
  private restsUntil = 0;

  constructor(private readonly heap: Heap) {}

  /** Gives other threads time, if any is at work. Returns whether to try again after `attempt` has failed. */
  wait(attempt: number): boolean {
    const { slot, words } = this.heap;
    const others = new Set<number>();
    let guards = false;
    slot.eachValue(COLLECTING, (_, base) => others.add(base));
    slot.eachValue(PIN, (pin, base) => {
      guards ||= (pin & USER) !== 0;
      if (base !== slot.base) others.add(base);
    });
    const freed = slot.sum(FREED);
    this.quietRounds = others.size > 0 || freed !== this.freed ? 0 : this.quietRounds + 1;
    this.freed = freed;
    const hopeful = !guards && this.quietRounds < LEAST_ROUNDS && this.isMostlyFree(others.size);
    if (attempt >= MOST_ROUNDS) this.restsUntil = deadlineAfter(REST_MS);
    this.hopelessRounds = hopeful && performance.now() >= this.restsUntil ? 0 : this.hopelessRounds + 1;
    if (Math.min(attempt, this.hopelessRounds) >= LEAST_ROUNDS) return false;
    // Where there is neither hope nor garbage, no other thread is about to free anything.
    if (others.size > 0 && (hopeful || this.garbageBytes > 0)) {
      const timeoutMs = hopeful ? Math.min(LONGEST_SLEEP_MS, 2 ** attempt / 4) : LONGEST_SLEEP_MS;
      sleep(words, ERA, Atomics.load(words, ERA), deadlineAfter(timeoutMs));
    }
    return true;
  }

  private get garbageBytes(): number {
    return this.heap.slot.sum(PENDING_BYTES) + (this.heap.waiting?.().bytes ?? 0);
  }

  /** Each of the `others` may have a block in hand like the one that was refused. */
  private isMostlyFree(others: number): boolean {
    const { bytesInUse, maxBytes } = this.heap.stats();
    const { refusedBytes } = this.heap;
    return (
      refusedBytes < maxBytes / 2 && bytesInUse - this.garbageBytes - others * refusedBytes <= maxBytes / 2
    );
  }
}
