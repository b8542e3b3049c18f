// Thread 0 takes part in every run, and between runs it also plans and judges them. A whole batch of
// programs thus costs one message, and a run only a few passes of the turn.

import { toTaggedJson } from '../../base/tagged-json.js';
import { startsThreads } from '../../instrument/blind-spots.js';
import { now } from '../../instrument/natives.js';
import type { MaybePromise } from '../../kinds/maybe-async.js';
import { isPromise } from '../../kinds/maybe-async.js';
import type { Program } from '../../kinds/program.js';
import { callsOf, withoutLifeCycle } from '../../kinds/program.js';
import type { Setup } from '../../results/check.js';
import { subject } from '../../workers/life-cycle.js';
import { countOutcome, emptyReport, type Job, type JobBatch, type JobReport } from './job.js';
import type { RunPlanner } from './mode.js';
import { PassedRuns } from './passed-runs.js';
import { Order, type ProgramThread } from './program-thread.js';

export class JobRunner {
  constructor(
    private readonly own: ProgramThread,
    private readonly plannerFor: (job: Job) => RunPlanner,
    /** Sends a new structure to each thread. */
    private readonly create: (setup: Setup) => Promise<void>,
    private readonly probe: Int32Array,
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
    for (let thread = 1; thread < threads; thread++) await this.tell(thread, Order.Leave);
    return reports;
  }

  private async work(job: Job, deadline: number): Promise<JobReport> {
    const { record, checker } = this.own;
    const { program } = job;
    const calls = callsOf(program);
    const planner = this.plannerFor(job);
    const passed = new PassedRuns(record, program);
    const report = emptyReport();
    const orders = [...this.orders(program)];
    // Rolling memory back would not undo what another thread holds, or has been sent.
    const reusable = () => !job.careful && !startsThreads && !subject.ports;
    const judged = () => checker.judge(withoutLifeCycle(record.history(program)), program, subject);
    while (report.runs < job.budget && (report.runs === 0 || now() < deadline) && planner.next()) {
      record.clear(calls.length);
      this.probe.fill(0);
      if (report.runs === 0 || !reusable() || !planner.rewind()) await this.renew(program.setup, planner);
      await this.runOnce(job, orders, report.counters);
      report.runs++;
      const flaw = record.flaw ?? (passed.admit() ? judged() : undefined);
      if (flaw)
        report.finding ??= {
          ...flaw,
          program,
          history: record.history(program),
          schedule: planner.schedule(),
        };
      else report.operations += calls.length;
      // An assertion that fails is one more outcome, so the search goes on.
      const isOutcome = checker.listsOutcomes && (!flaw || flaw.cause === 'assertion');
      if (isOutcome) countOutcome(report, toTaggedJson(record.results(program)), 1, flaw !== undefined);
      if (flaw && !isOutcome) return { ...report, ...planner.summary(), exhausted: false };
    }
    return { ...report, ...planner.summary() };
  }

  private async renew(setup: Setup, planner: RunPlanner): Promise<void> {
    this.own.control.stop();
    await this.create(setup);
    for (let thread = 0; thread < setup.threads; thread++) await this.tell(thread, Order.Receive);
    planner.adopt();
  }

  private tell(thread: number, order: number): MaybePromise<unknown> {
    const { turns } = this.own;
    if (thread === 0) return this.own.obey(order);
    turns.instruct(thread, order);
    turns.pass(thread);
    return turns.next();
  }

  /** The steps of a run, in order, as threads and what each is told. */
  private *orders({ setup, prefix, race, readBack }: Program): Generator<[thread: number, order: number]> {
    for (let thread = 0; thread < setup.threads; thread++) yield [thread, Order.Attach];
    for (const [at, { thread }] of prefix.entries()) yield [thread, at];
    if (race.length > 0) yield [0, Order.Race];
    for (const [at, { thread }] of readBack.entries()) yield [thread, prefix.length + race.length + at];
  }

  private async runOnce(
    { program }: Job,
    orders: [number, number][],
    counters: Record<string, number>,
  ): Promise<void> {
    const { own } = this;
    const { turns, record } = own;
    const { threads } = program.setup;
    for (let at = 0; at < orders.length && !record.failed; at++) {
      const [thread, order] = orders[at];
      for (let other = 1; order === Order.Race && other < threads; other++) turns.instruct(other, order);
      const work = this.tell(thread, order);
      if (isPromise(work)) await work;
    }
    if (record.failed) return;
    own.count(counters);
    for (let thread = own.mustClose ? threads - 1 : -1; thread >= 0 && !record.failed; thread--) {
      const closing = this.tell(thread, Order.Close);
      if (isPromise(closing)) await closing;
    }
  }
}
