// The check of one subject in one mode: program after program, until one fails or the budget is spent.
import fc from 'fast-check';
import { formatNumber } from '../base/quantity.js';
import { Random } from '../base/random.js';
import { countOf } from '../base/words.js';
import type { ProgramGenerator } from '../kinds/checker.js';
import type { Finding, Schedule } from '../kinds/finding.js';
import { KINDS } from '../kinds/index.js';
import type { Program } from '../kinds/program.js';
import { callsOf } from '../kinds/program.js';
import type { WearKind } from '../kinds/wear.js';
import { confirm, isSequential } from './confirm.js';
import { type Draw, draws, programOf, smallPrograms } from './generate.js';
import { ProgramRunner } from './program-runner.js';
import { addRaces } from './races.js';
import { Shrinker } from './shrink.js';
import { Tally } from './tally.js';
import type { Target } from './threads/job.js';
import { type Job, type JobReport, repeating, USUAL_PATIENCE } from './threads/job.js';
import { DEFAULT_WEAR, WearSearch } from './wear/search.js';

export interface SearchLimits {
  /** Milliseconds of searching. Starting the workers and shrinking come on top. */
  time: number;
  schedules: number;
}

export interface SearchOptions extends SearchLimits {
  seed: number;
  threads: { least: number; most: number };
  preemptions: number;
  /** Absent unless the user gave it. */
  wear: number | undefined;
  /** Whether another mode has a finding for this subject already. */
  foundBefore: boolean;
  signal: AbortSignal | undefined;
  /** Called with the part of the budget that is spent. */
  onProgress(done: number): void;
}

export interface Conclusion {
  tally: Tally;
  notes: string[];
  finding?: Finding | undefined;
  /** Why there is neither a finding nor a pass. */
  doubt?: string | undefined;
  thin?: string | undefined;
}

/** Most programs get few runs, since the right program matters most. Some get enough to be exhausted. */
const RUNS_FOR_A_PROGRAM = [
  { every: 128, runs: 2000 },
  { every: 32, runs: 400 },
  { every: 1, runs: 40 },
];
/** Those runs are multiplied by factors that grow over so many programs, by when the shallower bugs have shown. */
const DEPTHS = [
  { from: 0.25, to: 1, programs: 40 },
  { from: 1, to: 4, programs: 600 },
];
/** Careful runs are slow, so a program gets fewer. */
const CAREFUL_SHARE = 0.25;
/** Now and then a spinning thread is left to spin, to learn whether it goes on to sleep. */
const PROBING_PATIENCE = 2500;
const PROBE_EVERY = 13;
/** Programs go to the workers in batches, since waking a thread costs as much as many runs. */
const LARGEST_BATCH = 48;
/** Most bugs need two threads, and a short check should not pay for starting more. */
const PROGRAMS_BEFORE_ANOTHER_THREAD = [30, 100];
/** Wear starts once the shallow bugs have had their chance, and takes up to this share of the budget. */
const WEAR_FROM = 0.3;
const WEAR_SHARE = 0.4;
/** Where the budget is a number of schedules, these bound the wear. */
const FEWEST_SCHEDULES_FOR_WEAR = 3000;
const WORN_CALLS_FOR_A_SCHEDULE = 4;
const WEARS_ON_REQUEST = 10;
/** The last part of the budget goes to running every small program, for as long as that can be done. */
const SMALL_PROGRAMS_FROM = 0.75;
const MOST_SMALL_CALLS = 3;
const MOST_SMALL_PROGRAMS = 4000;
const RUNS_FOR_A_SMALL_PROGRAM = 20_000;
/** A subject's only program gets this much for a search of every schedule. If that is too little, the rest samples. */
const EXHAUSTIVE_SHARE = 0.9;
const RUNS_FOR_A_SAMPLE = 2000;
/** Finding a race's source lines takes a slow replay, so there are this many, and one more for so many schedules. */
const FIRST_TRACES = 12;
const SCHEDULES_FOR_A_TRACE = 500;
const FEWEST_SCHEDULES = 1000;
const MANY_STEPS = 1000;
const SLOW_MS = 2;
const TIME_TO_SHRINK = 8000;
const TIME_TO_SHRINK_ANOTHER = 1500;
const TOO_MANY_WRITES =
  'Some races wrote more than the memory model can follow, and went on as if every access were atomic.';
const NOT_EXPLORED = 'Use --mode stress for it.';

class SubjectChecker {
  private readonly tally = new Tally();
  private readonly notes: string[] = [];
  private readonly random: Random;
  private started = 0;
  private longestSpin = 0;
  private blindSpot: string | undefined;
  /** Which of `attach` and `close` race with calls. */
  private readonly racingSteps = new Set<string>();
  /** Runs with races whose source lines are not known yet. */
  private readonly racy: { program: Program; schedule: Schedule }[] = [];
  private traces = 0;

  constructor(
    private readonly runner: ProgramRunner,
    private readonly options: SearchOptions,
  ) {
    this.random = new Random(options.seed);
  }

  conclude(ending: Pick<Conclusion, 'finding' | 'doubt'>): Conclusion {
    addRaces(this.tally.races, ending.finding?.steps);
    const notes = this.tally.tooManyWrites ? [...this.notes, TOO_MANY_WRITES] : this.notes;
    return { tally: this.tally, notes, ...ending };
  }

  async run(): Promise<Conclusion> {
    const { runner, options, tally } = this;
    const opened = await runner.open(options.threads.least);
    this.blindSpot = opened.blindSpot;
    if (this.blindSpot) return this.concludeBlind();
    if (opened.finding) return (await this.settle([opened.finding])) ?? this.run();
    const generator = await runner.prepare(options.threads.least, options.seed);
    const isOnly = 'only' in generator;
    if (!isOnly) this.notes.push(...(generator.notes ?? []));
    const exploring = runner.target.mode === 'explore';
    if (exploring) this.racingSteps.add('attach');
    if (exploring && runner.facts.closes) this.racingSteps.add('close');
    const due = isOnly ? [] : await this.stagesOf(generator);
    this.started = performance.now();
    do {
      const stage = this.spent >= due[0]?.from ? due.shift() : undefined;
      const findings = await (isOnly
        ? this.tryOnlyProgram(generator.only)
        : (stage?.run() ?? this.tryDrawnPrograms(generator, due[0]?.from ?? 1)));
      if (this.blindSpot) return this.concludeBlind();
      const conclusion = findings && (await this.settle(findings));
      if (conclusion) return conclusion;
      options.onProgress(Math.min(1, this.spent));
    } while (this.spent < 1 && !(isOnly && tally.programsExhausted > 0));
    if (exploring && tally.switchPoints === 0) {
      this.blindSpot = 'its operations made no access to shared memory that could be seen';
      return this.concludeBlind();
    }
    return { ...this.conclude({}), thin: this.thinness() };
  }

  /** What interrupts the drawn programs, each once a part of the budget is spent. */
  private async stagesOf(generator: ProgramGenerator) {
    const { runner, options } = this;
    const { wear, schedules, threads } = options;
    const kind = await KINDS[runner.target.info.kind].wear?.();
    const wears =
      kind && (wear === undefined ? !kind.onRequest && schedules >= FEWEST_SCHEDULES_FOR_WEAR : wear > 0);
    const small = runner.target.mode === 'explore' && generator.small && threads.least === 2;
    return [
      ...(wears ? [{ from: WEAR_FROM, run: () => this.tryWear(kind) }] : []),
      ...(small ? [{ from: SMALL_PROGRAMS_FROM, run: () => this.trySmallPrograms(generator) }] : []),
    ];
  }

  /** The part of the budget that is used. */
  private get spent(): number {
    const { time, schedules } = this.options;
    return Math.max((performance.now() - this.started) / time, this.tally.schedules / schedules);
  }

  /** Why a pass rests on few schedules, if it does. */
  private thinness(): string | undefined {
    const { schedules, switchPoints, programs, programsExhausted } = this.tally;
    if (schedules >= FEWEST_SCHEDULES || programsExhausted === programs) return undefined;
    const only = `only ${countOf(schedules, 'schedule')} ran, so this pass means little`;
    if (schedules >= this.options.schedules) return `${only}: that was the budget. Raise --schedules.`;
    const each = (performance.now() - this.started) / schedules;
    const steps = Math.round(switchPoints / schedules);
    const causes: [boolean, string][] = [
      [steps > MANY_STEPS, `each made about ${formatNumber(steps)} accesses to shared memory`],
      [this.runner.careful, 'each needed a create() of its own'],
      [each > SLOW_MS, 'create(), attach() or the calls are slow, or the machine is busy'],
    ];
    const cause = causes.find(([holds]) => holds)?.[1] ?? 'the time was short';
    return `${only}: they took ${Number(each.toPrecision(2))} ms each, and ${cause}. Raise --time, or make the structure smaller under purpose 'check'.`;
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
    const depth = DEPTHS.reduce(
      (product, { from, to, programs }) => product * (from + (to - from) * Math.min(1, number / programs)),
      1,
    );
    const patient = random.below(2) === 0;
    return {
      budget: Math.ceil(runs * share * depth),
      seed: random.uint32(),
      preemptions: options.preemptions,
      patience: probing ? PROBING_PATIENCE : USUAL_PATIENCE + (patient ? this.longestSpin : 0),
    };
  }

  /** Runs jobs until one has a finding, or `until` of the budget is spent. */
  private async runJobs(jobs: (Partial<Job> & Pick<Job, 'program'>)[], until: number): Promise<JobReport[]> {
    const { runner, tally, options, racy } = this;
    const runs = Math.max(1, Math.ceil(until * options.schedules) - tally.schedules);
    const reports = await runner.runAll(jobs, {
      runs,
      time: this.started + until * options.time - performance.now(),
    });
    for (const report of reports) {
      tally.add(report);
      this.longestSpin = Math.max(this.longestSpin, report.longestSpin);
      this.blindSpot = report.blindSpot;
      racy.push(...(report.racy ?? []));
    }
    const mostTraces = FIRST_TRACES + tally.schedules / SCHEDULES_FOR_A_TRACE;
    for (; racy.length > 0 && this.traces < mostTraces && !reports.at(-1)?.finding; this.traces++) {
      const [{ program, schedule }] = racy.splice(
        this.traces < FIRST_TRACES ? 0 : this.traces % racy.length,
        1,
      );
      addRaces(tally.races, (await runner.run(program, { ...repeating(schedule), trace: 'races' })).steps);
    }
    return reports;
  }

  /** The finding of the last report shrunk, then as it was found. */
  private async shrunk(
    reports: JobReport[],
    shrink: (shrinker: Shrinker) => Promise<void>,
  ): Promise<Finding[] | undefined> {
    const { runner, options } = this;
    const { finding, runs } = reports[reports.length - 1];
    if (!finding || this.blindSpot) return undefined;
    if (finding.schedule && !finding.fatal) runner.prepareAfresh(options.threads.least);
    // Only the explorer's result can be the same every time, so only its shrinking may go without a clock.
    const timeless = options.time === Infinity && runner.target.mode === 'explore';
    const time = options.foundBefore ? TIME_TO_SHRINK_ANOTHER : TIME_TO_SHRINK;
    const shrinker = new Shrinker(runner, finding, runs, timeless ? Infinity : time);
    await shrink(shrinker);
    await shrinker.shrinkSchedule();
    return [shrinker.finding, finding];
  }

  private async tryDrawnPrograms(generator: ProgramGenerator, until: number): Promise<Finding[] | undefined> {
    const { runner, tally, options } = this;
    const { least, most } = options.threads;
    const more = PROGRAMS_BEFORE_ANOTHER_THREAD.filter((count) => tally.programs >= count).length;
    const arbitrary = draws(least, Math.min(most, least + more));
    const origin = { seed: this.random.uint32() | 0, unbiased: true };
    const build = (draw: Draw) => programOf(draw, generator, runner.target.info.roles, this.racingSteps);
    const drawn = fc.sample(arbitrary, { ...origin, numRuns: Math.min(LARGEST_BATCH, 2 + tally.programs) });
    const jobs = drawn.map((draw, at) => ({
      ...this.settingsFor(tally.programs + at),
      program: build(draw),
    }));
    const reports = await this.runJobs(jobs, until);
    return this.shrunk(reports, (shrinker) => shrinker.shrinkDraw(drawn[reports.length - 1], build));
  }

  /** Runs every schedule of every program of one call a thread, then of two, and so on while each is exhausted. */
  private async trySmallPrograms(generator: ProgramGenerator): Promise<Finding[] | undefined> {
    for (let length = 1; length <= MOST_SMALL_CALLS; length++) {
      const programs = smallPrograms(generator, this.runner.target.info.roles, length);
      if (programs.length === 0 || programs.length > MOST_SMALL_PROGRAMS) break;
      while (programs.length > 0) {
        const jobs = programs
          .splice(0, LARGEST_BATCH)
          .map((program) => ({ program, budget: RUNS_FOR_A_SMALL_PROGRAM, exhaustive: true }));
        if (this.spent >= 1) return undefined;
        const reports = await this.runJobs(jobs, 1);
        if (reports.length < jobs.length || reports.some(({ exhausted }) => !exhausted)) {
          return this.shrunk(reports, (shrinker) => shrinker.shrinkProgram());
        }
      }
      const calls = length === 1 ? '1 call' : `up to ${length} calls`;
      this.tally.coverage = `all 2-thread programs of ${calls} ${generator.small?.description}, every schedule`;
    }
    return undefined;
  }

  private async tryWear(kind: WearKind): Promise<Finding[] | undefined> {
    const { runner, tally } = this;
    const { wear, time, schedules, threads, seed } = this.options;
    const search = new WearSearch(runner, tally, {
      wear: wear ?? DEFAULT_WEAR,
      time: WEAR_SHARE * time,
      schedules: Math.floor(WEAR_SHARE * schedules),
      calls: Math.max(WORN_CALLS_FOR_A_SCHEDULE * schedules, WEARS_ON_REQUEST * (wear ?? 0)),
    });
    const report = await search.run(kind, runner.facts, threads.least, seed);
    this.notes.push(...search.notes);
    const findings = report && (await this.shrunk([report], (shrinker) => shrinker.shrinkProgram()));
    if (findings?.[0].cause !== 'exception' || !isSequential(findings[0])) return findings;
    this.notes.push(`Wear ended early: ${findings[0].message}.`);
    return undefined;
  }

  private async tryOnlyProgram(program: Program): Promise<Finding[] | undefined> {
    const { tally } = this;
    const exhaustive = tally.schedules === 0 && this.runner.target.mode === 'explore';
    const job = exhaustive
      ? { budget: Infinity, exhaustive }
      : { ...this.settingsFor(this.random.below(PROBE_EVERY)), budget: RUNS_FOR_A_SAMPLE };
    const reports = await this.runJobs([{ ...job, program }], exhaustive ? EXHAUSTIVE_SHARE : 1);
    tally.programs = 1;
    if (reports[0].exhausted) tally.coverage = 'every schedule';
    return this.shrunk(reports, async () => {});
  }

  /** Concludes with the first of the findings that holds up. Returns nothing if the search should go on. */
  private async settle(findings: Finding[]): Promise<Conclusion | undefined> {
    const { runner } = this;
    const step =
      isSequential(findings[0]) && callsOf(findings[0].program).find(({ lifeCycle }) => lifeCycle)?.op;
    if (step && this.racingSteps.delete(step)) {
      this.notes.push(
        `${step}() was not raced with calls, since it disturbs other threads even when nothing overlaps it (${findings[0].message}).`,
      );
      return undefined;
    }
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
