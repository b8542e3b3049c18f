// How long an operation that has run out of memory goes on trying. Each paused thread holds back a
// bounded amount, but many of them together can fill a heap, and then the others wait for one to go on.
import type { Heap } from '../memory/heap.js';
import { ERA, FREED, PENDING_BYTES, PIN, SWEEPING } from '../memory/layout.js';
import { USER } from '../memory/pin-word.js';
import { deadlineAfter, sleep } from '../sync/futex.js';

// In a heap that is full, or that a guard holds.
const LEAST_ROUNDS = 3;
// In one that is at least half free, but for garbage: about two seconds.
const MOST_ROUNDS = 256;
const LONGEST_SLEEP_MS = 8;
// A killed thread never goes on, so a handle that has waited in vain fails quickly for this long.
const REST_MS = 10_000;

export class Patience {
  private freed = 0;
  private restsUntil = 0;

  constructor(private readonly heap: Heap) {}

  /** Gives other threads time, if any is at work. Returns whether to try again after `attempt` has failed. */
  wait(attempt: number): boolean {
    const { slot, words } = this.heap;
    let guards = false;
    let others = false;
    slot.eachValue(PIN, (pin, base) => {
      guards ||= (pin & USER) !== 0;
      others ||= base !== slot.base;
    });
    slot.eachValue(SWEEPING, () => {
      others = true;
    });
    const freed = slot.sum(FREED);
    const hopeful = !guards && (others || freed !== this.freed) && this.isMostlyFree();
    this.freed = freed;
    if (attempt >= MOST_ROUNDS) this.restsUntil = deadlineAfter(REST_MS);
    if (attempt >= LEAST_ROUNDS && !(hopeful && performance.now() >= this.restsUntil)) return false;
    if (others) {
      const timeoutMs = hopeful ? Math.min(LONGEST_SLEEP_MS, 2 ** attempt / 4) : LONGEST_SLEEP_MS;
      sleep(words, ERA, Atomics.load(words, ERA), deadlineAfter(timeoutMs));
    }
    return true;
  }

  private isMostlyFree(): boolean {
    const { heap } = this;
    const { bytesInUse, maxBytes } = heap.stats();
    return bytesInUse - heap.slot.sum(PENDING_BYTES) - (heap.waiting?.().bytes ?? 0) <= maxBytes / 2;
  }
}
