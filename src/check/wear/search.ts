// Spends a part of a check's budget on wear: long runs first, and then races from just before their rare calls.
import { countOf } from '../../base/words.js';
import type { Facts } from '../../kinds/checker.js';
import { PLAIN_SETUP, type Program } from '../../kinds/program.js';
import { WEAR_STYLES, type Wear, type WearKind } from '../../kinds/wear.js';
import type { ProgramRunner } from '../program-runner.js';
import type { Tally } from '../tally.js';
import type { Job, JobReport } from '../threads/job.js';
import { repeating } from '../threads/job.js';

export const DEFAULT_WEAR = 200_000;

/** Short programs reach this far by themselves. */
const FIRST_RARE_CALL = 8;
const RUNS_FOR_A_RACE = 40;
const RACES_AT_A_TIME = 3;
const MOST_ROUNDS = 8;
/** Of the budget, for the long runs of each style. Under the explorer they get half as much, and races the rest. */
const SHARES = { fill: 0.2, large: 0.4, small: 0.4 };

export interface WearBudget {
  /** The most calls before a race. */
  wear: number;
  time: number;
  schedules: number;
  /** All calls together, where no time is given. */
  calls: number;
}

export class WearSearch {
  readonly notes = new Set<string>();
  private readonly started = performance.now();
  private calls = 0;
  private runs = 0;
  private keepsWear = true;
  private readonly points: { program: Program; weight: number }[] = [];

  constructor(
    private readonly runner: ProgramRunner,
    private readonly tally: Tally,
    private readonly budget: WearBudget,
  ) {}

  /** Returns the report that has a finding, if any has. */
  async run(kind: WearKind, facts: Facts, threads: number, seed: number): Promise<JobReport | undefined> {
    const scale = this.runner.target.mode === 'explore' ? 0.5 : 1;
    let until = 0;
    for (const style of WEAR_STYLES) {
      until += scale * SHARES[style];
      const { plan, setup, mostCalls = Infinity } = kind.plan(facts, style) ?? {};
      const calls = Math.floor(Math.min(this.budget.wear, mostCalls, until * this.budget.calls - this.calls));
      if (!setup || calls < 1 || this.runs >= this.budget.schedules) continue;
      const wear: Wear = { style, calls, plan, ...(style === 'fill' && { oneThread: true }) };
      const program = {
        setup: { ...PLAIN_SETUP, ...setup, threads, seed: seed % 2 ** 31 },
        wear,
        prefix: [],
        race: [],
        readBack: [],
      };
      const report = await this.attempt(program, {}, until);
      if (report.finding) return report;
      this.learn(program, report);
    }
    return this.race();
  }

  private get spent(): number {
    const { time, schedules, calls } = this.budget;
    return Math.max((performance.now() - this.started) / time, this.runs / schedules, this.calls / calls);
  }

  private async attempt(program: Program, settings: Partial<Job>, until = 1): Promise<JobReport> {
    const time = this.started + until * this.budget.time - performance.now();
    const report = await this.runner.run(program, settings, {
      time,
      runs: Math.max(1, this.budget.schedules - this.runs),
    });
    this.tally.add(report);
    this.runs += report.runs;
    this.calls += report.wear?.calls ?? (program.wear?.calls ?? 0) * (settings.keepsWear ? 1 : report.runs);
    return report;
  }

  private learn(program: Program, { wear }: JobReport): void {
    const { calls = 0, rare = [], ended } = wear ?? {};
    this.tally.wear = Math.max(this.tally.wear ?? 0, calls);
    if (ended && this.notes.size === 0)
      this.notes.add(`Wear ended after ${countOf(calls, 'call')}: ${ended}.`);
    for (const { index, accesses } of rare.filter(({ index }) => index >= FIRST_RARE_CALL)) {
      // A large step, such as a resize, comes first, and an early one costs less to reach.
      const weight =
        Math.log2(1 + accesses) - Math.log2(index) / 2 - WEAR_STYLES.indexOf((program.wear as Wear).style);
      this.points.push({
        program: { ...program, wear: { ...(program.wear as Wear), calls: index } },
        weight,
      });
    }
  }

  private async race(): Promise<JobReport | undefined> {
    const points = this.points.toSorted((a, b) => b.weight - a.weight);
    for (let round = 1; round <= MOST_ROUNDS; round++) {
      for (const point of points) {
        if (this.spent >= 1) return undefined;
        const programs = await this.runner.racesAfter(point.program, round * RACES_AT_A_TIME);
        for (const program of programs.slice(-RACES_AT_A_TIME)) {
          const report = this.spent < 1 ? await this.explore(program, round) : undefined;
          if (report?.finding) return report;
        }
      }
    }
    return undefined;
  }

  private async explore(program: Program, seed: number): Promise<JobReport> {
    const { keepsWear } = this;
    const report = await this.attempt(program, { budget: RUNS_FOR_A_RACE, seed, keepsWear });
    const { schedule } = report.finding ?? {};
    if (!keepsWear || !schedule) return report;
    const again = await this.runner.run(program, repeating(schedule));
    // The subject's handles hold state of their own, so each run needs its own wear.
    if (!again.finding) this.keepsWear = false;
    return again.finding || this.spent >= 1 ? { ...again, runs: report.runs } : this.explore(program, seed);
  }
}
