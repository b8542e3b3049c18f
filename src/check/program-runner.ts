// Runs programs against one subject in one mode.

import type { Facts, OnlyProgram, ProgramGenerator, RunSerially } from '../kinds/checker.js';
import type { Program } from '../kinds/program.js';
import { PLAIN_SETUP } from '../kinds/program.js';
import { RoleFilter } from './role-filter.js';
import { CheckThreads } from './threads/check-threads.js';
import type { Target } from './threads/job.js';
import { checkerOf, type Job, type JobReport, jobFor, type Limits } from './threads/job.js';

export class ProgramRunner {
  /** Whether every job is careful: see `Job`. */
  careful: boolean;
  /** Known after `prepare`. */
  facts!: Facts;
  private current: CheckThreads | undefined;
  /** Workers that have run nothing yet, for the next `runAfresh`. */
  private spare: CheckThreads | undefined;
  private blocks = false;

  constructor(
    readonly target: Target,
    private readonly signal: AbortSignal | undefined,
  ) {
    // Rolling memory back would not undo what a subject's own thread holds.
    this.careful = target.info.sharing === 'messages';
  }

  private get threads(): CheckThreads {
    if (!this.current || this.current.stopped) this.current = new CheckThreads(this.target, this.signal);
    return this.current;
  }

  /** Creates the structure and attaches to it, with no calls. */
  open(threads: number): Promise<JobReport> {
    return this.run({ setup: this.plainSetup(threads), prefix: [], race: [], readBack: [] });
  }

  /** Learns what the subject offers. Call it after `open`. */
  async prepare(threads: number, seed: number): Promise<ProgramGenerator | OnlyProgram> {
    const facts = await this.threads.survey(seed);
    this.facts = facts;
    const roleFilter = new RoleFilter(facts.roles, threads);
    const runSerially: RunSerially = async (settings, requests) => {
      const prefix = requests.flatMap((request) => roleFilter.assign(request));
      const setup = { ...this.plainSetup(threads), ...settings };
      return (await this.run({ setup, prefix, race: [], readBack: [] })).history;
    };
    const generator = await (await checkerOf(this.target)).prepare(facts, runSerially);
    this.blocks = 'blocks' in generator && generator.blocks === true;
    return generator;
  }

  async run(program: Program, settings: Partial<Job> = {}, limits: Limits = {}): Promise<JobReport> {
    return (await this.runAll([{ ...settings, program }], limits))[0];
  }

  /** Stops at the first finding. */
  async runAll(jobs: (Partial<Job> & Pick<Job, 'program'>)[], limits: Limits): Promise<JobReport[]> {
    const { careful } = this;
    const given = jobs.map(({ program }) => program);
    const programs = this.blocks ? await this.threads.mend(given) : given;
    return this.threads.run(
      jobs.map(({ program: _, ...settings }, at) => jobFor(programs[at], { careful, ...settings })),
      limits,
    );
  }

  racesAfter(program: Program, count: number): Promise<Program[]> {
    return this.threads.racesAfter(program, count);
  }

  /** Starts the workers of the next `runAfresh` now, so that they load while other work goes on. */
  prepareAfresh(threads: number): void {
    this.spare ??= new CheckThreads(this.target, this.signal).preload(threads);
  }

  /** Runs a job carefully in workers of its own, where no earlier run has left anything behind. */
  async runAfresh(
    program: Program,
    settings: Partial<Job>,
    limits: Limits = {},
    mode = this.target.mode,
  ): Promise<JobReport> {
    const spare = mode === this.target.mode ? this.spare : undefined;
    if (spare) this.spare = undefined;
    const threads = spare ?? new CheckThreads({ ...this.target, mode }, this.signal);
    try {
      return (await threads.run([jobFor(program, { careful: true, ...settings })], limits))[0];
    } finally {
      await threads.close();
    }
  }

  async close(): Promise<void> {
    const { current, spare } = this;
    this.spare = undefined;
    await Promise.all([current?.close(), spare?.stop()]);
  }

  private plainSetup(threads: number) {
    const { keyType = 'int', valueType = 'int' } = this.target.info;
    return { ...PLAIN_SETUP, threads, keyType, valueType };
  }
}
