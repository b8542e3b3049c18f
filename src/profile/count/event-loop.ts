// Timers and `Atomics.waitAsync` on the threads' common clock. When a thread has nothing left to do but
// wait for one of them, it sleeps, and so passes its turn. For anything else it waits with its turn held.
import type { Turns } from './turns.js';

// The real one: this module loads before the interception does.
const afterMicrotasks = setImmediate;

export interface PendingEvent {
  deadline: number;
  /** Returns what to call, once it has happened. */
  poll(): (() => void) | undefined;
}

export class EventLoop {
  private readonly pending = new Set<PendingEvent>();
  private scheduled = false;

  constructor(private readonly turns: Turns) {}

  add(event: PendingEvent): void {
    this.pending.add(event);
    this.resume();
  }

  /** Returns what cancels it. */
  setTimer(fire: () => void, delay: number, repeats: boolean): () => void {
    const happen = () => {
      timer.deadline = this.turns.now + delay;
      if (repeats) this.add(timer);
      fire();
    };
    const timer: PendingEvent = {
      deadline: this.turns.now + delay,
      poll: () => (this.turns.now >= timer.deadline ? happen : undefined),
    };
    this.add(timer);
    return () => void this.pending.delete(timer);
  }

  /** Events wait while the thread has no request to carry out. Call this when it has one again. */
  resume(): void {
    if (this.scheduled || this.pending.size === 0) return;
    this.scheduled = true;
    afterMicrotasks(() => {
      this.scheduled = false;
      if (this.turns.held) this.runOne();
    });
  }

  private runOne(): void {
    while (this.pending.size > 0) {
      const events = [...this.pending].sort((a, b) => a.deadline - b.deadline || 0);
      for (const event of events) {
        const happen = event.poll();
        if (!happen) continue;
        this.pending.delete(event);
        this.resume();
        happen();
        return;
      }
      this.turns.sleep(events[0].deadline);
    }
  }
}
