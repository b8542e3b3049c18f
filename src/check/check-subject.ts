// The check of one subject in one mode: program after program, until one fails or the budget is spent.
import fc from 'fast-check';
import { Random } from '../base/random.js';
import type { ProgramGenerator } from '../kinds/checker.js';
import type { Finding, Performed } from '../kinds/finding.js';
import { confirm } from './confirm.js';
import { type Draw, draws, programOf } from './generate.js';
import { ProgramRunner } from './program-runner.js';
import { Shrinker } from './shrink.js';
import type { Target } from './threads/job.js';
import { addCounters, type Job, type JobReport, USUAL_PATIENCE } from './threads/job.js';

export interface SearchLimits {
  /** Milliseconds of searching. Starting the workers and shrinking come on top. */
  time: number;
  schedules: number;
}

export interface SearchOptions extends SearchLimits {
  seed: number;
  threads: { least: number; most: number };
  preemptions: number;
  signal: AbortSignal | undefined;
  /** Called with the part of the budget that is spent. */
  onProgress(done: number): void;
}

/** What has been run so far, shrinking aside. */
export class Tally {
  programs = 0;
  programsExhausted = 0;
  schedules = 0;
  operations = 0;
  switchPoints = 0;
  readonly counters: Record<string, number> = {};
  /** Of the last run that passed. */
  history: Performed[] | undefined;

  add(report: JobReport): void {
    if (report.runs > 0) this.programs++;
    if (report.exhausted) this.programsExhausted++;
    this.schedules += report.runs;
    this.operations += report.operations + (report.finding?.history.length ?? 0);
    this.switchPoints += report.switchPoints;
    addCounters(this.counters, report.counters);
    this.history = report.history ?? this.history;
  }
}

export interface Conclusion {
  tally: Tally;
  notes: string[];
  finding?: Finding | undefined;
  /** Why there is neither a finding nor a pass. */
  doubt?: string | undefined;
}

/** Most programs get few runs, since the right program matters most. Some get enough to be exhausted. */
const RUNS_FOR_A_PROGRAM = [
  { every: 128, runs: 2000 },
  { every: 32, runs: 400 },
  { every: 1, runs: 40 },
];
/** Runs grow to four times as many over this many programs, by when the shallow bugs have shown. */
const PROGRAMS_TO_FULL_DEPTH = 600;
/** Careful runs are slow, so a program gets fewer. */
const CAREFUL_SHARE = 0.25;
/** Now and then a spinning thread is left to spin, to learn whether it goes on to sleep. */
const PROBING_PATIENCE = 2500;
const PROBE_EVERY = 13;
/** Programs go to the workers in batches, since waking a thread costs as much as many runs. */
const LARGEST_BATCH = 48;
/** Most bugs need two threads, and a short check should not pay for starting more. */
const PROGRAMS_BEFORE_ANOTHER_THREAD = [14, 100];
const TIME_TO_SHRINK = 8000;
const NOT_EXPLORED = 'Use --mode stress for it.';

class SubjectChecker {
  private readonly tally = new Tally();
  private readonly notes: string[] = [];
  private readonly random: Random;
  private deadline = Infinity;
  private longestSpin = 0;
  private blindSpot: string | undefined;

  constructor(
    private readonly runner: ProgramRunner,
    private readonly options: SearchOptions,
  ) {
    this.random = new Random(options.seed);
  }

  conclude(ending: Pick<Conclusion, 'finding' | 'doubt'>): Conclusion {
    return { tally: this.tally, notes: this.notes, ...ending };
  }

  async run(): Promise<Conclusion> {
    const { runner, options, tally } = this;
    const opened = await runner.open(options.threads.least);
    this.blindSpot = opened.blindSpot;
    if (this.blindSpot) return this.concludeBlind();
    if (opened.finding) return (await this.settle([opened.finding])) ?? this.run();
    const generator = await runner.prepare(options.threads.least, options.seed);
    this.notes.push(...(generator.notes ?? []));
    const started = performance.now();
    this.deadline = started + options.time;
    do {
      const findings = await this.tryPrograms(generator);
      if (this.blindSpot) return this.concludeBlind();
      const conclusion = findings && (await this.settle(findings));
      if (conclusion) return conclusion;
      const elapsed = (performance.now() - started) / options.time;
      options.onProgress(Math.min(1, Math.max(elapsed, tally.schedules / options.schedules)));
    } while (tally.schedules < options.schedules && performance.now() < this.deadline);
    if (runner.target.mode === 'explore' && tally.switchPoints === 0) {
      this.blindSpot = 'its operations made no access to shared memory that could be seen';
      return this.concludeBlind();
    }
    return this.conclude({});
  }

  private concludeBlind(): Conclusion {
    return this.conclude({ doubt: `cannot be explored: ${this.blindSpot}. ${NOT_EXPLORED}` });
  }

  /** How to run the `number`-th program. */
  private settingsFor(number: number): Partial<Job> {
    const { options, random } = this;
    const probing = number % PROBE_EVERY === 3;
    const share = probing || this.runner.careful ? CAREFUL_SHARE : 1;
    const { runs = 1 } = RUNS_FOR_A_PROGRAM.find(({ every }) => (number + 1) % every === 0) ?? {};
    const patient = random.below(2) === 0;
    return {
      budget: Math.ceil(runs * share * (1 + 3 * Math.min(1, number / PROGRAMS_TO_FULL_DEPTH))),
      seed: random.uint32(),
      preemptions: options.preemptions,
      patience: probing ? PROBING_PATIENCE : USUAL_PATIENCE + (patient ? this.longestSpin : 0),
    };
  }

  /** Draws a batch of programs and runs them. If one fails, returns the finding shrunk, then as it was found. */
  private async tryPrograms(generator: ProgramGenerator): Promise<Finding[] | undefined> {
    const { runner, tally, options } = this;
    const { least, most } = options.threads;
    const more = PROGRAMS_BEFORE_ANOTHER_THREAD.filter((count) => tally.programs >= count).length;
    const arbitrary = draws(least, Math.min(most, least + more));
    const origin = { seed: this.random.uint32() | 0, unbiased: true };
    const build = (draw: Draw) => programOf(draw, generator, runner.target.info.roles);
    const jobs = fc
      .sample(arbitrary, { ...origin, numRuns: Math.min(LARGEST_BATCH, 2 + tally.programs) })
      .map((draw, at) => ({ ...this.settingsFor(tally.programs + at), program: build(draw) }));
    const limits = { runs: options.schedules - tally.schedules, time: this.deadline - performance.now() };
    const reports = await runner.runAll(jobs, limits);
    for (const report of reports) {
      tally.add(report);
      this.longestSpin = Math.max(this.longestSpin, report.longestSpin);
      this.blindSpot = report.blindSpot;
    }
    const { finding, runs } = reports[reports.length - 1];
    if (!finding || this.blindSpot) return undefined;
    // Only the explorer's result can be the same every time, so only its shrinking may go without a clock.
    const timeless = options.time === Infinity && runner.target.mode === 'explore';
    const shrinker = new Shrinker(runner, finding, runs, timeless ? Infinity : TIME_TO_SHRINK);
    await shrinker.shrinkDraw(arbitrary, { ...origin, path: String(reports.length - 1) }, build);
    return [await shrinker.finish(), finding];
  }

  /** Concludes with the first of the findings that holds up. Returns nothing if the search should go on. */
  private async settle(findings: Finding[]): Promise<Conclusion | undefined> {
    const { runner } = this;
    for (const found of new Set(findings)) {
      const confirmation = await confirm(runner, found);
      if (confirmation.outcome === 'confirmed') return this.conclude({ finding: confirmation.finding });
      if (confirmation.outcome === 'intercepted') {
        this.blindSpot = `it fails only while its accesses are intercepted (${confirmation.message})`;
        return this.concludeBlind();
      }
    }
    if (runner.careful) {
      this.notes.push(
        'This did not happen again in new workers, so it may not replay. The subject may keep state from one structure to the next, such as in a module-level variable.',
      );
      return this.conclude({ finding: findings[0] });
    }
    runner.careful = true;
    await runner.close();
    return undefined;
  }
}

export async function checkSubject(target: Target, options: SearchOptions): Promise<Conclusion> {
  const runner = new ProgramRunner(target, options.signal);
  const checker = new SubjectChecker(runner, options);
  try {
    return await checker.run();
  } catch (thrown) {
    if (!options.signal?.aborted) throw thrown;
    return checker.conclude({ doubt: 'interrupted' });
  } finally {
    await runner.close();
  }
}
