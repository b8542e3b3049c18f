// Thread 0's part in exploring: it plans each schedule, and rolls memory back after it.

import { blindSpot } from '../../instrument/blind-spots.js';
import { replaceClocks } from '../../instrument/determinism.js';
import { intercept } from '../../instrument/index.js';
import type { Job } from '../threads/job.js';
import type { ModeParts, RunPlanner } from '../threads/mode.js';
import type { RunRecord } from '../threads/run-record.js';
import { Snapshot } from '../threads/snapshot.js';
import type { Turns } from '../threads/turns.js';
import { Scheduler } from './scheduler.js';
import { Search } from './search.js';
import { ScheduleState, Word } from './state.js';

const UNSEEN_WRITES = 'it writes to shared memory in a way that cannot be seen, as native code does';
/** Long schedules count for several, so that no program takes far more than its share. */
const STEPS_FOR_A_SCHEDULE = 3000;
/** Few programs need the look for unseen writes, which reads all of the structure's memory. */
const JOBS_CHECKED_FOR_UNSEEN_WRITES = 8;

let jobs = 0;

class SchedulePlanner implements RunPlanner {
  private readonly search: Search | undefined;
  private sizes: number[] = [];
  private snapshot: Snapshot | undefined;
  private unseenWrites = false;
  private pending = false;
  private switchPoints = 0;
  private longestSpin = 0;

  constructor(
    private readonly state: ScheduleState,
    private readonly scheduler: Scheduler,
    private readonly job: Job,
  ) {
    if (!job.replay) this.search = new Search(state, job);
    jobs++;
  }

  adopt(): void {
    const buffers = this.scheduler.memories.map(({ buffer }) => buffer);
    this.sizes = buffers.map(({ byteLength }) => byteLength);
    this.snapshot = jobs <= JOBS_CHECKED_FOR_UNSEEN_WRITES ? Snapshot.of(buffers) : undefined;
    this.scheduler.undo.clear();
  }

  next(): boolean {
    const first = !this.pending;
    this.tally();
    if (this.search) {
      const affordable = this.switchPoints < this.job.budget * STEPS_FOR_A_SCHEDULE;
      this.pending = (first || (affordable && !this.unseenWrites && !blindSpot)) && this.search.next();
    } else if (first) {
      this.state.reset(this.job.replay ?? []);
      this.pending = true;
    }
    return this.pending;
  }

  rewind(): boolean {
    const { memories, undo } = this.scheduler;
    if (memories.some(({ buffer }, id) => buffer.byteLength !== this.sizes[id])) return false;
    if (!undo.rewind(memories)) return false;
    this.unseenWrites ||= this.snapshot?.unchanged === false;
    this.snapshot = undefined;
    return !this.unseenWrites;
  }

  summary() {
    this.tally();
    return {
      switchPoints: this.switchPoints,
      longestSpin: this.longestSpin,
      exhausted: this.search?.exhausted ?? false,
      blindSpot: blindSpot ?? (this.unseenWrites ? UNSEEN_WRITES : undefined),
      schedule: { switches: this.state.taken, patience: this.job.patience },
    };
  }

  private tally(): void {
    if (!this.pending) return;
    this.pending = false;
    this.switchPoints += this.state.words[Word.SwitchPoints];
    this.longestSpin = Math.max(this.longestSpin, this.state.words[Word.LongestSpin]);
  }
}

/** Prepares this worker to explore. Call it before the subject loads. */
export function startExploring(
  memory: SharedArrayBuffer,
  turns: Turns,
  record: RunRecord,
  loaded: () => boolean,
): ModeParts {
  const state = new ScheduleState(memory);
  const control = new Scheduler(state, turns, record);
  replaceClocks(control.readClock, loaded);
  intercept();
  return { control, plannerFor: (job) => new SchedulePlanner(state, control, job) };
}
