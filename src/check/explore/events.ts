// What one thread's event loop waits for, in virtual time: timers and `Atomics.waitAsync`. Microtasks
// need no model, since they run in a fixed order while the thread has the turn.
import { nativeSetImmediate, nativeSetTimeout, now } from '../../instrument/natives.js';
import type { Sleepers } from './sleepers.js';
import type { ScheduleState } from './state.js';

interface Event {
  deadline: number;
  /** For a `waitAsync`. */
  waiter?: number;
  /** For an interval. */
  every?: number | undefined;
  fire(notified: boolean): void;
}

/** Resolves once this thread's microtasks have run out. */
export function drainMicrotasks(): Promise<void> {
  return new Promise((resolve) => nativeSetImmediate(resolve));
}

/** How long a promise that nothing modelled can settle gets in real time: at first, and before that is a finding. */
const REAL_WAIT_MS = 20;
const CAREFUL_REAL_WAIT_MS = 2000;

/** Gives real work, such as reading a file, time to end. Returns whether it did, or led to something modelled. */
export async function waitForRealWork(
  done: Promise<void>,
  events: Events,
  careful: boolean,
): Promise<boolean> {
  const requests = () => process.getActiveResourcesInfo?.().some((name) => /Req|Job/.test(name));
  const { any } = events;
  if (any && !(careful && requests())) return false;
  const until = now() + (careful ? CAREFUL_REAL_WAIT_MS : REAL_WAIT_MS);
  while (now() < until) {
    const waited = new Promise((resolve) => nativeSetTimeout(resolve, 1, true));
    if (!(await Promise.race([done, waited])) || (any ? !requests() : events.any)) return true;
  }
  return false;
}

export class Events {
  private pending: Event[] = [];

  constructor(
    private readonly state: ScheduleState,
    private readonly sleepers: Sleepers,
  ) {}

  get any(): boolean {
    return this.pending.length > 0;
  }

  /** The milliseconds until the first deadline. */
  get timeout(): number {
    return Math.max(0, Math.min(...this.pending.map(({ deadline }) => deadline)) - this.state.clock[0]);
  }

  clear(): void {
    if (this.any) this.pending = [];
  }

  /** Returns what cancels it. */
  add(delay: number, settings: Omit<Event, 'deadline'>): () => void {
    const event = { ...settings, deadline: this.state.clock[0] + delay };
    this.pending.push(event);
    return () => this.remove(event);
  }

  /** Fires a waiter that has been notified, if there is one. */
  fireNotified(): boolean {
    return this.fire(this.notified);
  }

  get isNotified(): boolean {
    return this.notified !== undefined;
  }

  /** Fires that, or else the event with the first deadline. */
  fireNext(): boolean {
    const first = Math.min(...this.pending.map(({ deadline }) => deadline));
    return (
      this.fireNotified() ||
      this.fire(this.pending.find(({ deadline }) => deadline === first && first < Infinity))
    );
  }

  private get notified(): Event | undefined {
    return this.pending.find(({ waiter }) => waiter !== undefined && this.sleepers.isWoken(waiter));
  }

  private fire(event: Event | undefined): boolean {
    if (!event) return false;
    const notified = event.waiter !== undefined && this.sleepers.removeWaiter(event.waiter);
    const { clock } = this.state;
    if (!notified) clock[0] = Math.max(clock[0], event.deadline);
    if (event.every === undefined) this.remove(event);
    else event.deadline = clock[0] + event.every;
    event.fire(notified);
    return true;
  }

  private remove(event: Event): void {
    this.pending = this.pending.filter((other) => other !== event);
  }
}
