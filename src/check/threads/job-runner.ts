// Thread 0 takes part in every run, and between runs it also plans and judges them. A whole batch of
// programs thus costs one message, and a run only a few passes of the turn.

import { toTaggedJson } from '../../base/tagged-json.js';
import { startsThreads } from '../../instrument/blind-spots.js';
import { now } from '../../instrument/natives.js';
import type { Checker } from '../../kinds/checker.js';
import type { Finding, Flaw, Performed } from '../../kinds/finding.js';
import type { MaybePromise } from '../../kinds/maybe-async.js';
import { isPromise } from '../../kinds/maybe-async.js';
import type { Program } from '../../kinds/program.js';
import { callsOf, withoutLifeCycle } from '../../kinds/program.js';
import type { Wear } from '../../kinds/wear.js';
import type { Setup } from '../../results/check.js';
import { VERDICT_OF } from '../../results/verdicts.js';
import { subject } from '../../workers/life-cycle.js';
import { describeCall } from '../wear/thread.js';
import { countOutcome, emptyReport, type Job, type JobBatch, type JobReport } from './job.js';
import type { RunPlanner } from './mode.js';
import { PassedRuns } from './passed-runs.js';
import { Order, type ProgramThread } from './program-thread.js';

type Told = [thread: number, order: number];

function ordersOf({ prefix, race, readBack }: Program): Told[] {
  return [
    ...prefix.map(({ thread }, at): Told => [thread, at]),
    ...(race.length > 0 ? [[0, Order.Race] as Told] : []),
    ...readBack.map(({ thread }, at): Told => [thread, prefix.length + race.length + at]),
  ];
}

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
    if (!last.finding && !jobs[record.job].program.wear)
      last.history = record.history(jobs[record.job].program);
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
    const [attaching, keeping] = [Order.Attach, Order.Keep].map((order) =>
      Array.from({ length: program.setup.threads }, (_, thread): Told => [thread, order]),
    );
    const calling = ordersOf(program);
    // Rolling memory back would not undo what another thread holds, or has been sent.
    const reusable = () => !job.careful && !startsThreads && !subject.ports;
    let before: Performed[] | undefined;
    const judged = (): Flaw | undefined => {
      before ??= program.wear && calls.length > 0 ? this.own.wornCalls(program).history() : [];
      return checker.judge([...before, ...withoutLifeCycle(record.history(program))], program, subject);
    };
    while (report.runs < job.budget && (report.runs === 0 || now() < deadline) && planner.next()) {
      record.clear(calls.length);
      this.probe.fill(0);
      const rewound = report.runs > 0 && reusable() && planner.rewind();
      if (!rewound) await this.renew(program.setup, planner);
      const keeps = rewound && job.keepsWear;
      await this.follow(keeps ? keeping : attaching);
      if (program.wear && !keeps) {
        await this.wear(program.wear.calls, calls.length === 0 ? deadline : Infinity);
        if (calls.length === 0 || record.failed)
          return { ...this.afterWear(job, planner), runs: report.runs + 1 };
        if (job.keepsWear) planner.adopt();
      }
      await this.follow(calling);
      if (!job.keepsWear) await this.close(program.setup.threads, report.counters);
      report.runs++;
      const flaw = record.flaw ?? (passed.admit() ? judged() : undefined);
      if (flaw) report.finding ??= this.findingOf(flaw, program, planner);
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

  private async follow(orders: Told[]): Promise<void> {
    const { turns, record } = this.own;
    for (let at = 0; at < orders.length && !record.failed; at++) {
      const [thread, order] = orders[at];
      for (let other = 1; order === Order.Race && other < turns.threads; other++)
        turns.instruct(other, order);
      const work = this.tell(thread, order);
      if (isPromise(work)) await work;
    }
  }

  private async wear(calls: number, deadline: number): Promise<void> {
    const { record } = this.own;
    while (record.worn < calls && !record.failed && now() < deadline) {
      const work = this.tell(record.wearer, Order.Wear);
      if (isPromise(work)) await work;
    }
  }

  private async close(threads: number, counters: Record<string, number>): Promise<void> {
    const { own } = this;
    if (own.record.failed) return;
    own.count(counters);
    if (own.mustClose)
      await this.follow(Array.from({ length: threads }, (_, at) => [threads - 1 - at, Order.Close]));
  }

  /** The report of a run that ended with its wear. A throw there only shows a bound of the adapter's. */
  private afterWear({ program }: Job, planner: RunPlanner): JobReport {
    const { worn: calls, rare, flaw } = this.own.record;
    const ended = flaw?.cause === 'exception' ? flaw.message : undefined;
    const report = { ...emptyReport(), operations: calls, wear: { calls, rare, ended } };
    if (!flaw || ended) return report;
    const made = this.own.wornCalls(program);
    const worn = made.skipTo(calls);
    const stuck = VERDICT_OF[flaw.cause] === 'deadlock';
    const message = stuck
      ? `${describeCall(made.next())} never returned, though no other call was under way`
      : flaw.message;
    const shortened = {
      ...program,
      wear: { ...(program.wear as Wear), calls: calls + 1 },
      prefix: [],
      race: [],
      readBack: [],
    };
    return {
      ...report,
      finding: { ...flaw, message, program: shortened, worn, history: [], schedule: planner.schedule() },
    };
  }

  private findingOf(flaw: Flaw, program: Program, planner: RunPlanner): Finding {
    const { record, checker } = this.own;
    const history = record.history(program);
    const worn = program.wear && this.own.wornCalls(program).skipTo(program.wear.calls);
    const free =
      VERDICT_OF[flaw.cause] === 'deadlock' && !worn ? freeCall(history, program, checker) : undefined;
    const message = free
      ? `${flaw.message}. By the calls that had returned, ${free.op}() on thread ${free.process} could have gone on`
      : flaw.message;
    return {
      ...flaw,
      message,
      culprit: free?.call ?? flaw.culprit,
      program,
      history,
      worn,
      schedule: planner.schedule(),
    };
  }
}

/** In a deadlock of a subject whose calls may wait: one that would not have to, after those that returned. */
function freeCall(history: Performed[], program: Program, checker: Checker): Performed | undefined {
  const calls = callsOf(program);
  const made = withoutLifeCycle(history).toSorted((a, b) => a.end - b.end || 0);
  const returned = made.filter(({ end }) => end !== Infinity).map(({ call }) => calls[call]);
  const stuck = made.slice(returned.length);
  const free = stuck.filter(({ call }) => {
    const serial = { ...program, prefix: [...returned, calls[call]], race: [], readBack: [] };
    return checker.mend?.(serial, subject).prefix.includes(calls[call]);
  });
  // Where none would have to wait, that says nothing of any.
  return free.length < stuck.length ? free[0] : undefined;
}
