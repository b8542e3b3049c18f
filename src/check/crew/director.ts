// Thread 0 takes part in every run, and between runs it also plans and judges them. A run thus
// costs no message, only a few passes of the baton.
import type { Flaw } from '../finding.js';
import { now } from '../intercept/natives.js';
import { KINDS } from '../kinds/index.js';
import { callsOf } from '../program.js';
import { emptyReport, type Job, type JobReport } from './job.js';
import { type Lane, Order } from './lane.js';
import type { Driver } from './pacer.js';

export class Director {
  private readonly report = emptyReport();
  private readonly judged = new Set<number>();
  private readonly callCount: number;
  private readonly deadline: number;
  private planned: boolean;

  constructor(
    private readonly job: Job,
    private readonly lane: Lane,
    private readonly driver: Driver,
  ) {
    this.callCount = callsOf(job.program).length;
    this.deadline = now() + job.time;
    this.planned = driver.next();
  }

  /** Runs on the structure that the lane has. Returns nothing if the job needs a new one to go on. */
  async direct(): Promise<JobReport | undefined> {
    const { job, driver, report } = this;
    driver.adopt();
    try {
      while (this.planned) {
        await this.play();
        report.runs++;
        const flaw = this.lane.sheet.flaw ?? this.judge();
        if (flaw) return this.conclude(flaw);
        report.operations += this.callCount;
        this.planned = report.runs < job.budget && now() < this.deadline && driver.next();
        if (this.planned && (job.careful || !driver.rewind())) return undefined;
      }
      return this.conclude(undefined);
    } finally {
      for (let thread = 1; thread < job.program.setup.threads; thread++) this.tell(thread, Order.Leave);
    }
  }

  private conclude(flaw: Flaw | undefined): JobReport {
    const { program } = this.job;
    const history = this.lane.sheet.history(program);
    const { schedule, ...summary } = this.driver.summary();
    const outcome = flaw ? { finding: { ...flaw, program, history, schedule } } : { history };
    return { ...this.report, ...summary, ...outcome };
  }

  private tell(thread: number, order: number): Promise<void> | undefined {
    const { baton } = this.lane;
    if (thread === 0) return this.lane.obey(order);
    baton.instruct(thread, order);
    baton.pass(thread);
    baton.take();
    return undefined;
  }

  private async play(): Promise<void> {
    const { lane } = this;
    const { baton, sheet } = lane;
    const { setup, prefix, race, readBack } = this.job.program;
    sheet.clear(this.callCount);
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
    lane.count(this.report.counters);
    // Threads with one role have the same operations, so they need a turn only if thread 0 does.
    if (!lane.operations.close && !lane.subject.roles) return;
    for (let thread = setup.threads - 1; thread >= 0 && !sheet.failed; thread--) {
      const closing = this.tell(thread, Order.Close);
      if (closing) await closing;
    }
  }

  private judge(): Flaw | undefined {
    const { sheet, subject } = this.lane;
    const { program, kind } = this.job;
    const fingerprint = sheet.fingerprint(this.callCount);
    if (this.judged.has(fingerprint)) return undefined;
    this.judged.add(fingerprint);
    return KINDS[kind].judge(sheet.history(program), program, subject);
  }
}
