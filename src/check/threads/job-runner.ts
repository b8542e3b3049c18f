// Thread 0 takes part in every run, and between runs it also plans and judges them. A whole batch of
// programs thus costs one message, and a run only a few passes of the baton.

import { startsThreads } from '../../instrument/blind-spots.js';
import { now } from '../../instrument/natives.js';
import type { Flaw } from '../../kinds/finding.js';
import { KINDS } from '../../kinds/index.js';
import { callsOf } from '../../kinds/program.js';
import type { Setup } from '../../results/check.js';
import { type Batch, emptyReport, type Job, type JobReport } from './job.js';
import type { Driver } from './mode.js';
import { PassedRuns } from './passed-runs.js';
import { type Lane, Order } from './program-thread.js';

export class Director {
  constructor(
    private readonly lane: Lane,
    private readonly driverFor: (job: Job) => Driver,
    /** Sends a new structure to each thread. */
    private readonly create: (setup: Setup) => Promise<void>,
  ) {}

  /** Does jobs until one has a finding, or the batch's runs or time are spent. */
  async direct({ jobs, threads, runs, time }: Batch): Promise<JobReport[]> {
    const { sheet } = this.lane;
    const deadline = now() + time;
    const reports: JobReport[] = [];
    let left = runs;
    this.lane.jobs = jobs;
    for (const [number, job] of jobs.entries()) {
      sheet.job = number;
      const report = await this.work({ ...job, budget: Math.min(job.budget, left) }, deadline);
      reports.push(report);
      left -= report.runs;
      if (report.finding || report.blindSpot || left <= 0 || now() >= deadline) break;
    }
    const last = reports[reports.length - 1];
    if (!last.finding) last.history = sheet.history(jobs[sheet.job].program);
    for (let thread = 1; thread < threads; thread++) this.tell(thread, Order.Leave);
    return reports;
  }

  private async work(job: Job, deadline: number): Promise<JobReport> {
    const { sheet, subject } = this.lane;
    const { program, kind } = job;
    const calls = callsOf(program).length;
    const driver = this.driverFor(job);
    const passed = new PassedRuns(sheet, program);
    const report = emptyReport();
    // Rolling memory back would not undo what another thread holds, or has been sent.
    const reusable = () => !job.careful && !startsThreads && !subject.ports;
    let flaw: Flaw | undefined;
    while (!flaw && report.runs < job.budget && (report.runs === 0 || now() < deadline) && driver.next()) {
      sheet.clear(calls);
      if (report.runs === 0 || !reusable() || !driver.rewind()) await this.renew(program.setup, driver);
      await this.play(job, report.counters);
      report.runs++;
      flaw =
        sheet.flaw ??
        (passed.admit() ? KINDS[kind].judge(sheet.history(program), program, subject) : undefined);
      if (!flaw) report.operations += calls;
    }
    const { schedule, ...summary } = driver.summary();
    const finding = flaw && { ...flaw, program, history: sheet.history(program), schedule };
    return { ...report, ...summary, finding };
  }

  private async renew(setup: Setup, driver: Driver): Promise<void> {
    this.lane.pacer.stop();
    await this.create(setup);
    for (let thread = 0; thread < setup.threads; thread++) this.tell(thread, Order.Receive);
    driver.adopt();
  }

  private tell(thread: number, order: number): Promise<void> | undefined {
    const { baton } = this.lane;
    if (thread === 0) return this.lane.obey(order);
    baton.instruct(thread, order);
    baton.pass(thread);
    baton.take();
    return undefined;
  }

  private async play({ program }: Job, counters: Record<string, number>): Promise<void> {
    const { lane } = this;
    const { baton, sheet } = lane;
    const { setup, prefix, race, readBack } = program;
    for (let thread = 0; thread < setup.threads && !sheet.failed; thread++) {
      const attaching = this.tell(thread, Order.Attach);
      if (attaching) await attaching;
    }
    for (let at = 0; at < prefix.length && !sheet.failed; at++) this.tell(prefix[at].thread, at);
    if (race.length > 0 && !sheet.failed) {
      for (let thread = 1; thread < setup.threads; thread++) baton.instruct(thread, Order.Race);
      lane.obey(Order.Race);
    }
    for (let at = 0; at < readBack.length && !sheet.failed; at++) {
      this.tell(readBack[at].thread, prefix.length + race.length + at);
    }
    if (sheet.failed) return;
    lane.count(counters);
    // Threads with one role have the same operations, so they need a turn only if thread 0 does.
    if (!lane.operations.close && !lane.subject.roles) return;
    for (let thread = setup.threads - 1; thread >= 0 && !sheet.failed; thread--) {
      const closing = this.tell(thread, Order.Close);
      if (closing) await closing;
    }
  }
}
