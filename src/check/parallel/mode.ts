// Stress mode: the threads really run at once, on the subject's own typed arrays, as the JIT compiles them.
//
// Chance alone rarely hits a window of a few nanoseconds, so every other run is noisy: it idles, or
// gives up the core, around some calls of `Atomics`.
//
//   [ ARRIVED, SLEEPING ] [ FINISHED ] [ RUN ]     on cache lines of their own
import { availableParallelism } from 'node:os';
import { Random } from '../../base/random.js';
import { buffersIn } from '../../instrument/clone.js';
import { atomics, replace } from '../../instrument/natives.js';
import type { MaybePromise } from '../../kinds/maybe-async.js';
import { andThen } from '../../kinds/maybe-async.js';
import type { CheckMemory, Job } from '../threads/job.js';
import type { ModeParts, ModeSettings, RunPlanner, ThreadControl } from '../threads/mode.js';
import type { RunRecord } from '../threads/run-record.js';
import { Snapshot } from '../threads/snapshot.js';
import type { Turns } from '../threads/turns.js';

const ARRIVED = 0;
const SLEEPING = 1;
const FINISHED = 32;
const RUN = 64;
const NEVER_WRITTEN = 96;

const ATOMICS = ['load', 'store', 'add', 'sub', 'and', 'or', 'xor', 'exchange', 'compareExchange', 'notify'];
const LOOKS_AT_THE_START = 20_000;
const NAP_MS = 0.02;
const CORES = availableParallelism();

class ParallelControl implements ThreadControl, RunPlanner {
  readonly probe: Int32Array;
  private readonly words: Int32Array;
  private random = new Random(0);
  private shared: unknown;
  private snapshot: Snapshot | undefined;
  private careful = false;
  /** One access in this many is disturbed, or none. */
  private noise = 0;

  constructor(
    memory: CheckMemory,
    private readonly turns: Turns,
    private readonly record: RunRecord,
  ) {
    this.words = new Int32Array(memory.pace);
    this.probe = new Int32Array(memory.probe);
  }

  start(job: Job, shared: unknown): void {
    this.random = new Random(job.seed, this.turns.thread + this.words[RUN] * 8);
    this.shared = shared;
    this.careful = job.careful;
  }

  copy(): unknown {
    return structuredClone(this.shared);
  }

  enter(): void {}
  returning(): void {}
  leave(): void {}
  handOver(): void {}
  usesScratch(): void {}

  wasRare(): number {
    return 0;
  }

  settle(promise: Promise<unknown>): Promise<unknown> {
    const { record, turns } = this;
    turns.keepsEventLoop = record.promised;
    record.toggleAsleep();
    return promise.finally(() => record.toggleAsleep());
  }

  race(calls: () => MaybePromise<void>): MaybePromise<void> {
    const { words, turns } = this;
    const { thread, threads } = turns;
    if (thread === 0) {
      words[RUN]++;
      words[ARRIVED] = words[FINISHED] = 0;
      for (let other = 1; other < threads; other++) turns.pass(other);
    }
    const noisy = words[RUN] % 2 === 0;
    const delay = this.random.below(1 << this.random.below(9));
    this.startTogether(threads);
    this.idle(delay);
    this.noise = noisy ? 2 << (words[RUN] % 8) : 0;
    return andThen(calls(), () => {
      this.noise = 0;
      const last = atomics.add(words, FINISHED, 1) === threads - 1;
      if (last && thread !== 0) turns.pass(0);
      return !last && thread === 0 ? turns.next() : undefined;
    });
  }

  stop(): [] {
    this.shared = this.snapshot = undefined;
    return [];
  }

  adopt(): void {
    this.snapshot = this.careful ? undefined : Snapshot.of(buffersIn(this.shared));
  }

  next(): boolean {
    return true;
  }

  rewind(): boolean {
    // A timer or a waiter of the last run may still be about.
    return !this.record.promised && (this.snapshot?.restore() ?? false);
  }

  summary() {
    return {};
  }

  schedule(): undefined {}

  disturb(): void {
    if (this.noise === 0 || this.random.uint32() % this.noise !== 0) return;
    // Only a nap lets another thread in where threads share a core.
    if (this.random.below(4) === 0) atomics.wait(this.words, NEVER_WRITTEN, 0, NAP_MS);
    else this.idle(this.random.below(1 << this.random.below(11)));
  }

  private idle(looks: number): void {
    for (let look = 0; look < looks; look++) atomics.load(this.words, NEVER_WRITTEN);
  }

  /** Spins, so that threads on cores of their own leave together. Those beyond the cores sleep first. */
  private startTogether(threads: number): void {
    const { words } = this;
    const place = atomics.add(words, ARRIVED, 1) + 1;
    if (place === threads && atomics.load(words, SLEEPING) > 0) {
      atomics.notify(words, ARRIVED);
    }
    let looks = threads - place < CORES ? LOOKS_AT_THE_START : 0;
    for (let arrived = place; arrived < threads; arrived = atomics.load(words, ARRIVED)) {
      if (looks-- > 0) continue;
      atomics.add(words, SLEEPING, 1);
      atomics.wait(words, ARRIVED, arrived);
      atomics.sub(words, SLEEPING, 1);
    }
  }
}

/** Prepares this worker for stress runs. Call it before the subject loads. */
export function startParallel({ memory, turns, record }: ModeSettings): ModeParts {
  const control = new ParallelControl(memory, turns, record);
  for (const name of ATOMICS) {
    replace(Atomics, name, (native) => (array, index, first, second) => {
      control.disturb();
      const result = native(array, index, first, second);
      control.disturb();
      return result;
    });
  }
  replace(Atomics, 'wait', (native) => (array, index, expected, timeout) => {
    control.disturb();
    record.toggleAsleep();
    try {
      return native(array, index, expected, timeout);
    } finally {
      record.toggleAsleep();
    }
  });
  return { control: control, plannerFor: () => control };
}
