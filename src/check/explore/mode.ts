// Thread 0's part in exploring: it plans each schedule, and rolls memory back after it.

import { BLIND_SPOTS, blindSpot } from '../../instrument/blind-spots.js';
import { replaceClocks } from '../../instrument/determinism.js';
import { intercept } from '../../instrument/index.js';
import type { Schedule } from '../../kinds/finding.js';
import type { Job } from '../threads/job.js';
import type { ModeParts, ModeSettings, RunPlanner } from '../threads/mode.js';
import { Snapshot } from '../threads/snapshot.js';
import { Reduction } from './reduction.js';
import { Scheduler } from './scheduler.js';
import { Search } from './search.js';
import { Lasting, ScheduleState, Word } from './state.js';

const UNSEEN_WRITES = 'it writes to shared memory in a way that cannot be seen, as native code does';
/** Long schedules count for several, so that no program takes far more than its share. */
const STEPS_FOR_A_SCHEDULE = 3000;
/** Few programs need the look for unseen writes, which reads all of the structure's memory. */
const JOBS_CHECKED_FOR_UNSEEN_WRITES = 8;

/** The estimate of a program's classes of schedules is mostly several times too high. */
const ESTIMATE_OVER_BUDGET = 4;
const MOST_RACY_SCHEDULES = 20;

let jobs = 0;

class SchedulePlanner implements RunPlanner {
  private search: Search;
  /** Set while every schedule is being tried. */
  private reduction: Reduction | undefined;
  private exhausted = false;
  private runs = 0;
  private readonly racy: Schedule[] = [];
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
    state.touches.fill(0);
    if (job.program.wear) state.seen.fill(0);
    this.search = new Search(state, job);
    jobs++;
  }

  adopt(): void {
    const buffers = this.scheduler.memories.map(({ buffer }) => buffer);
    this.sizes = buffers.map(({ byteLength }) => byteLength);
    this.snapshot =
      !this.job.program.wear && jobs <= JOBS_CHECKED_FOR_UNSEEN_WRITES ? Snapshot.of(buffers) : undefined;
    this.scheduler.undo.clear();
  }

  next(): boolean {
    this.tally();
    const affordable = this.switchPoints < this.job.budget * STEPS_FOR_A_SCHEDULE && !this.blindSpot;
    this.pending = this.runs++ === 0 ? this.planFirst() : affordable && this.planAnother();
    return this.pending;
  }

  private planFirst(): boolean {
    const { state, job } = this;
    if (job.replay) state.reset(job.replay);
    else {
      // Both searches start with the same run, which shows which of them fits.
      this.search.next();
      state.words[Word.Recording] = 1;
      this.reduction = new Reduction(state, job.program.setup.threads);
    }
    return true;
  }

  private planAnother(): boolean {
    const { reduction, job } = this;
    const tooLarge =
      this.runs === 2 && !job.exhaustive && !reduction?.fits(ESTIMATE_OVER_BUDGET * job.budget);
    if (reduction && !tooLarge) {
      if (reduction.next()) return true;
      this.exhausted = reduction.exhausted;
      if (this.exhausted || job.exhaustive) return false;
      if (this.runs > 2) this.search = new Search(this.state, job);
    }
    this.reduction = undefined;
    return !job.replay && this.search.next();
  }

  private get blindSpot(): string | undefined {
    const { lasting } = this.state;
    return (
      blindSpot ??
      BLIND_SPOTS[lasting[Lasting.BlindSpot] - 1] ??
      (this.unseenWrites ? UNSEEN_WRITES : undefined)
    );
  }

  schedule(): Schedule {
    const { state, job } = this;
    const starts = job.program.race.map((_, place) => state.starts[place]);
    return { switches: state.taken, patience: job.patience, starts };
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
      exhausted: this.exhausted,
      blindSpot: this.blindSpot,
      racy: this.racy.map((schedule) => ({ program: this.job.program, schedule })),
      tooManyWrites: this.state.lasting[Lasting.TooManyWrites] === 1,
    };
  }

  private tally(): void {
    if (!this.pending) return;
    this.pending = false;
    if (this.state.words[Word.NewRace] === 1 && this.racy.length < MOST_RACY_SCHEDULES)
      this.racy.push(this.schedule());
    this.switchPoints += this.state.words[Word.SwitchPoints];
    this.longestSpin = Math.max(this.longestSpin, this.state.words[Word.LongestSpin]);
  }
}

/** Prepares this worker to explore. Call it before the subject loads. */
export function startExploring(settings: ModeSettings): ModeParts {
  const state = new ScheduleState(settings.memory.pace);
  const control = new Scheduler(state, settings);
  replaceClocks(control.readClock, settings.loaded);
  intercept();
  return { control, plannerFor: (job) => new SchedulePlanner(state, control, job) };
}
