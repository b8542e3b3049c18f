// Makes a finding small. The draw gets simpler first; then calls are dropped and moved one by one,
// and last the schedule loses every switch that it can do without.
//
// The schedule that failed often still does, however deep it was, and trying it costs one run. So it is
// tried on every candidate before any gets a search of its own.
import { toTaggedJson } from '../base/tagged-json.js';
import type { Finding } from '../kinds/finding.js';
import { callsOf, isInOrder, type Program } from '../kinds/program.js';
import { VERDICT_OF } from '../results/verdicts.js';
import type { Draw } from './generate.js';
import type { ProgramRunner } from './program-runner.js';
import { FEW_CALLS, scheduleFor, simplerDraws, simplerPrograms } from './simpler.js';
import { type Job, repeating } from './threads/job.js';

/** Runs for each candidate: a few times what the finding took, within bounds. */
const EFFORT = { explore: { least: 300, most: 3000 }, stress: { least: 600, most: 6000 } };
/** Unless the explorer is thorough, a candidate gets fewer, by its length. */
const RUNS_FOR_A_PAIR_OF_CALLS = 8;
/** A long wear makes each run slow, so a candidate gets fewer. */
const WORN_CALLS_FOR_A_RUN = 100;
const MOST_CANDIDATES = 4000;
const MOST_SEARCHES = 400;
const MOST_PREEMPTIONS = 3;
/** Candidates that go to the workers in one message. */
const BATCH = 6;

type Attempt = Partial<Job> & Pick<Job, 'program'>;

export class Shrinker {
  private readonly tried = new Set<string>();
  private searches = 0;
  private readonly deadline: number;
  private readonly settings: Partial<Job>;

  /** `runs` is how many the finding took. Shrinking stops after `time` milliseconds. */
  constructor(
    private readonly runner: ProgramRunner,
    public finding: Finding,
    private readonly runs: number,
    time: number,
  ) {
    this.deadline = performance.now() + time;
    const { switches = [], patience } = finding.schedule ?? {};
    const preemptions = Math.max(2, Math.min(MOST_PREEMPTIONS, switches.length));
    this.settings = { preemptions, ...(patience && { patience }) };
  }

  /** Shrinks the draw from which `build` made the program that failed, and then its program. */
  async shrinkDraw(draw: Draw, build: (draw: Draw) => Program): Promise<void> {
    const original = this.finding;
    await this.shrinkFrom(draw, build, original.schedule ? 'repeat' : 'search');
    if (original.schedule && this.calls >= FEW_CALLS) {
      // The old schedule may have led to a long form of the bug, such as one in a larger table.
      const { finding, calls } = this;
      this.finding = original;
      this.tried.clear();
      await this.shrinkFrom(draw, build, 'search');
      if (this.calls >= calls) this.finding = finding;
    }
    if (this.calls > FEW_CALLS) await this.shrinkProgram();
  }

  /** Two changes at once make many candidates, so those get a search only if `thorough`. */
  async shrinkProgram(thorough = true): Promise<void> {
    const hasRoles = this.runner.target.info.roles !== undefined;
    const simpler = (twoChanges: boolean) => [...simplerPrograms(this.finding.program, hasRoles, twoChanges)];
    for (let at = 0; at >= 0; ) {
      await this.descend(
        () => simpler(true),
        (program: Program) => this.repeat(program),
      );
      const isLong = this.calls > FEW_CALLS;
      at = await this.first(simpler(thorough), (program) => this.search(program, thorough && isLong), isLong);
    }
  }

  async shrinkSchedule(): Promise<void> {
    const { program, schedule, fatal } = this.finding;
    if (!schedule || fatal) return;
    // The search tries the fewest preemptions first.
    await this.adoptSchedule(this.search(program), schedule.switches.length);
    for (const span of [2, 1]) {
      for (let at = Math.min(MOST_SEARCHES, schedule.switches.length); at >= 0; at--) {
        const { switches, patience } = this.finding.schedule ?? schedule;
        if (at + span > switches.length) continue;
        const fewer = repeating({ switches: switches.toSpliced(at, span), patience });
        await this.adoptSchedule({ ...fewer, program }, switches.length - 1);
      }
    }
  }

  private async shrinkFrom(
    draw: Draw,
    build: (draw: Draw) => Program,
    how: 'repeat' | 'search',
  ): Promise<void> {
    const halfway = performance.now() + this.timeLeft / 2;
    await this.descend(
      (last: Draw = draw) => simplerDraws(last, how === 'search'),
      (simpler) => (performance.now() > halfway ? undefined : this[how](build(simpler))),
    );
    await this.shrinkProgram(false);
  }

  private get calls(): number {
    return callsOf(this.finding.program).length;
  }

  private get timeLeft(): number {
    return Math.max(0, this.deadline - performance.now());
  }

  private get spent(): boolean {
    const atLimit = this.searches >= MOST_SEARCHES || this.tried.size >= MOST_CANDIDATES;
    return this.finding.fatal === true || atLimit || this.timeLeft === 0;
  }

  private repeat(program: Program): Attempt | undefined {
    const schedule = scheduleFor(program, this.finding);
    return schedule && { ...repeating(schedule), program };
  }

  private search(program: Program, thorough = false): Attempt {
    const { least, most } = EFFORT[this.runner.target.mode];
    const runs =
      this.finding.schedule && !thorough
        ? Math.min(least, RUNS_FOR_A_PAIR_OF_CALLS * callsOf(program).length ** 2)
        : Math.max(least, Math.min(most, 4 * this.runs));
    const worn = 1 + (program.wear?.calls ?? 0) / WORN_CALLS_FOR_A_RUN;
    return { ...this.settings, budget: program.race.length === 0 ? 2 : Math.ceil(runs / worn), program };
  }

  /** Goes once through the candidates. After one that fails, it goes on from the same place among those of that one. */
  private async descend<Candidate>(
    simpler: (last: Candidate | undefined) => Iterable<Candidate>,
    attempt: (candidate: Candidate) => Attempt | undefined,
  ): Promise<void> {
    let last: Candidate | undefined;
    for (let from = 0, at = 0; at >= 0; from += at) {
      const candidates = [...simpler(last)].slice(from);
      at = await this.first(candidates, attempt);
      last = candidates[at];
    }
  }

  /**
   * Adopts the first candidate that fails, and returns its place, or -1.
   * One bug may show in several ways: `anyVerdict` says that a shorter one is worth a change of verdict.
   */
  private async first<Candidate>(
    candidates: Candidate[],
    attempt: (candidate: Candidate) => Attempt | undefined,
    anyVerdict = false,
  ): Promise<number> {
    const own = toTaggedJson(this.finding.program);
    const batch: { at: number; job: Attempt; key: string }[] = [];
    for (let at = 0; !this.spent; ) {
      for (; at < candidates.length && batch.length < BATCH; at++) {
        const job = attempt(candidates[at]);
        if (!job || !isInOrder(job.program)) continue;
        const program = toTaggedJson(job.program);
        const key = `${program} ${job.replay} ${job.budget}`;
        if (program !== own && !this.tried.has(key)) batch.push({ at, job, key });
      }
      if (batch.length === 0) break;
      const reports = await this.runner.runAll(
        batch.map(({ job }) => job),
        { time: this.timeLeft },
      );
      const done = batch.splice(0, reports.length);
      this.searches += done.filter(({ job }) => !job.replay).length;
      // One that is adopted counts too: where calls wait, the runner may mend it into the program that it came from.
      for (const { key } of done) this.tried.add(key);
      if (this.adopt(reports[reports.length - 1].finding, anyVerdict)) return done[done.length - 1].at;
    }
    return -1;
  }

  private async adoptSchedule({ program, ...settings }: Attempt, mostSwitches: number): Promise<void> {
    const { finding } = await this.runner.run(program, settings, { time: this.timeLeft });
    if ((finding?.schedule?.switches.length ?? 0) <= mostSwitches) this.adopt(finding, false);
  }

  private adopt(finding: Finding | undefined, anyVerdict: boolean): boolean {
    if (!finding || finding.fatal) return false;
    if (!anyVerdict && VERDICT_OF[finding.cause] !== VERDICT_OF[this.finding.cause]) return false;
    this.finding = finding;
    return true;
  }
}
