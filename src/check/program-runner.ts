// Runs programs against one subject in one mode.

import type { Facts, ProgramGenerator, RunSerially } from '../kinds/checker.js';
import { KINDS, type KindName, kindFor } from '../kinds/index.js';
import type { Program } from '../kinds/program.js';
import { PLAIN_SETUP, RoleFilter } from './generate.js';
import { type Job, type JobReport, jobFor, type Limits } from './threads/job.js';
import { Crew, type Target } from './threads/jobs-pool.js';

export class ProgramRunner {
  kind: KindName;
  /** Whether every job is careful: see `Job`. */
  careful: boolean;
  private readonly crew: Crew;
  private facts: Facts | undefined;

  constructor(readonly target: Target) {
    this.kind = target.info.kind;
    // Rolling memory back would not undo what a subject's own thread holds.
    this.careful = target.info.sharing === 'messages';
    this.crew = new Crew(target);
  }

  /** Creates the structure and attaches to it, with no calls. */
  open(threads: number): Promise<JobReport> {
    return this.run({ setup: this.plainSetup(threads), prefix: [], race: [], readBack: [] });
  }

  /** Learns what the subject offers. Call it after `open`. */
  async prepare(threads: number, seed: number): Promise<ProgramGenerator> {
    const { roles } = this.target.info;
    const surveyed = await this.crew.survey(seed);
    const facts = roles ? { ...surveyed, methods: roles.flatMap(({ operations }) => operations) } : surveyed;
    this.facts = facts;
    this.kind = kindFor(facts);
    const roleFilter = new RoleFilter(roles, threads);
    const runSerially: RunSerially = async (settings, requests) => {
      const prefix = requests.flatMap((request) => roleFilter.assign(request));
      const setup = { ...this.plainSetup(threads), ...settings };
      return (await this.run({ setup, prefix, race: [], readBack: [] })).history;
    };
    return KINDS[this.kind].prepare(facts, runSerially);
  }

  async run(program: Program, settings: Partial<Job> = {}, limits: Limits = {}): Promise<JobReport> {
    return (await this.runAll([{ ...settings, program }], limits))[0];
  }

  /** Stops at the first finding. */
  async runAll(jobs: (Partial<Job> & Pick<Job, 'program'>)[], limits: Limits): Promise<JobReport[]> {
    const { kind, careful } = this;
    const given = jobs.map(({ program }) => program);
    const blocks = this.facts?.custom?.some((operation) => operation.blocks);
    const programs = blocks ? await this.crew.mend(kind, given) : given;
    return this.crew.run(
      jobs.map(({ program: _, ...settings }, at) => jobFor(kind, programs[at], { careful, ...settings })),
      limits,
    );
  }

  /** Runs a job carefully in workers of its own, where no earlier run has left anything behind. */
  async runAfresh(
    program: Program,
    settings: Partial<Job>,
    limits: Limits = {},
    mode = this.target.mode,
  ): Promise<JobReport> {
    const crew = new Crew({ ...this.target, mode });
    try {
      return (await crew.run([jobFor(this.kind, program, { careful: true, ...settings })], limits))[0];
    } finally {
      await crew.close();
    }
  }

  close(): Promise<void> {
    return this.target.signal?.aborted ? this.crew.stop() : this.crew.close();
  }

  private plainSetup(threads: number) {
    const { keyType = 'int', valueType = this.kind === 'allocator' ? 'bytes' : 'int' } = this.target.info;
    return { ...PLAIN_SETUP, threads, keyType, valueType };
  }
}
