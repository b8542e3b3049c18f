// Thread 0 takes part in every run, and between runs it also plans and judges them. A whole batch of
// programs thus costs one message, and a run only a few passes of the turn.

import { startsThreads } from '../../instrument/blind-spots.js';
import { now } from '../../instrument/natives.js';
import type { Flaw } from '../../kinds/finding.js';
import { callsOf } from '../../kinds/program.js';
import type { Setup } from '../../results/check.js';
import { subject } from '../../workers/life-cycle.js';
import { emptyReport, type Job, type JobBatch, type JobReport } from './job.js';
import type { RunPlanner } from './mode.js';
import { PassedRuns } from './passed-runs.js';
import { Order, type ProgramThread } from './program-thread.js';

export class JobRunner {
  constructor(
    private readonly own: ProgramThread,
    private readonly plannerFor: (job: Job) => RunPlanner,
    /** Sends a new structure to each thread. */
    private readonly create: (setup: Setup) => Promise<void>,
  ) {}

  /** Does jobs until one has a finding, or the batch's runs or time are spent. */
  async runAll({ jobs, threads, runs, time }: JobBatch): Promise<JobReport[]> {
    const { record } = this.own;
    const deadline = now() + time;
    const reports: JobReport[] = [];
    let left = runs;
    this.own.jobs = jobs;
    for (const [number, job] of jobs.entries()) {
      record.job = number;
      const report = await this.work({ ...job, budget: Math.min(job.budget, left) }, deadline);
      reports.push(report);
      left -= report.runs;
      if (report.finding || report.blindSpot || left <= 0 || now() >= deadline) break;
    }
    const last = reports[reports.length - 1];
    if (!last.finding) last.history = record.history(jobs[record.job].program);
    for (let thread = 1; thread < threads; thread++) this.tell(thread, Order.Leave);
    return reports;
  }

  private async work(job: Job, deadline: number): Promise<JobReport> {
    const { record, checker } = this.own;
    const { program } = job;
    const calls = callsOf(program).length;
    const planner = this.plannerFor(job);
    const passed = new PassedRuns(record, program);
    const report = emptyReport();
    // Rolling memory back would not undo what another thread holds, or has been sent.
    const reusable = () => !job.careful && !startsThreads && !subject.ports;
    let flaw: Flaw | undefined;
    while (!flaw && report.runs < job.budget && (report.runs === 0 || now() < deadline) && planner.next()) {
      record.clear(calls);
      if (report.runs === 0 || !reusable() || !planner.rewind()) await this.renew(program.setup, planner);
      await this.runOnce(job, report.counters);
      report.runs++;
      flaw =
        record.flaw ??
        (passed.admit() ? checker.judge(record.history(program), program, subject) : undefined);
      if (!flaw) report.operations += calls;
    }
    const { schedule, ...summary } = planner.summary();
    const finding = flaw && { ...flaw, program, history: record.history(program), schedule };
    return { ...report, ...summary, finding };
  }

  private async renew(setup: Setup, planner: RunPlanner): Promise<void> {
    this.own.control.stop();
    await this.create(setup);
    for (let thread = 0; thread < setup.threads; thread++) this.tell(thread, Order.Receive);
    planner.adopt();
  }

  private tell(thread: number, order: number): Promise<void> | undefined {
    const { turns } = this.own;
    if (thread === 0) return this.own.obey(order);
    turns.instruct(thread, order);
    turns.pass(thread);
    turns.take();
    return undefined;
  }

  private async runOnce({ program }: Job, counters: Record<string, number>): Promise<void> {
    const { own } = this;
    const { turns, record } = own;
    const { setup, prefix, race, readBack } = program;
    for (let thread = 0; thread < setup.threads && !record.failed; thread++) {
      const attaching = this.tell(thread, Order.Attach);
      if (attaching) await attaching;
    }
    for (let at = 0; at < prefix.length && !record.failed; at++) this.tell(prefix[at].thread, at);
    if (race.length > 0 && !record.failed) {
      for (let thread = 1; thread < setup.threads; thread++) turns.instruct(thread, Order.Race);
      own.obey(Order.Race);
    }
    for (let at = 0; at < readBack.length && !record.failed; at++) {
      this.tell(readBack[at].thread, prefix.length + race.length + at);
    }
    if (record.failed) return;
    own.count(counters);
    // Threads with one role have the same operations, so they need a turn only if thread 0 does.
    if (!own.operations.close && !subject.roles) return;
    for (let thread = setup.threads - 1; thread >= 0 && !record.failed; thread--) {
      const closing = this.tell(thread, Order.Close);
      if (closing) await closing;
    }
  }
}
