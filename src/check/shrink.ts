// Makes a finding small. fast-check proposes simpler draws first; then calls are dropped and moved
// one by one, and last the schedule loses every switch that it can do without.
import fc from 'fast-check';
import { toTaggedJson } from '../base/tagged-json.js';
import type { Finding } from '../kinds/finding.js';
import { type Call, callsOf, isInOrder, PHASES, type Program, serial } from '../kinds/program.js';
import { VERDICT_OF } from '../results/verdicts.js';
import type { ProgramRunner } from './program-runner.js';
import { type Job, repeating } from './threads/job.js';

/** Runs for each candidate: a few times what the finding took, within bounds. Draws get fewer, since most of them pass. */
const EFFORT = {
  explore: { leastForDraw: 40, least: 300, most: 3000 },
  stress: { leastForDraw: 600, least: 600, most: 6000 },
};
/** A long wear makes each run slow, so a candidate gets fewer. */
const WORN_CALLS_FOR_A_RUN = 100;
const MOST_DRAWS = 40;
const MOST_CANDIDATES = 400;
const MOST_PREEMPTIONS = 3;
const FEW_CALLS = 6;

function without(program: Program, ...calls: Call[]): Program {
  const [prefix, race, readBack] = PHASES.map((phase) =>
    program[phase].filter((call) => !calls.includes(call)),
  );
  return { ...program, prefix, race, readBack };
}

/** Renumbers the threads so that none is idle. A thread's number decides its role, so those keep theirs. */
function withoutIdleThreads(program: Program, hasRoles: boolean): Program {
  const busy = [...new Set(callsOf(program).map(({ thread }) => thread))].sort();
  const renumber = (call: Call): Call => (hasRoles ? call : { ...call, thread: busy.indexOf(call.thread) });
  const [prefix, race, readBack] = PHASES.map((phase) => program[phase].map(renumber));
  const threads = Math.max(2, hasRoles ? Math.max(...busy) + 1 : busy.length);
  return { ...program, setup: { ...program.setup, threads }, prefix, race, readBack };
}

/** Simpler programs, the boldest first. */
function* simplifications(program: Program, hasRoles: boolean): Generator<Program> {
  const { setup, prefix, race, readBack } = program;
  const calls = callsOf(program);
  const { wear } = program;
  if (wear && !wear.oneThread) yield { ...program, wear: { ...wear, oneThread: true } };
  if (race.length > 0) yield serial(program);
  for (const part of [
    readBack,
    prefix,
    prefix.slice(prefix.length >> 1),
    prefix.slice(0, prefix.length >> 1),
  ]) {
    if (part.length > 1) yield without(program, ...part);
  }
  for (const call of calls.toReversed()) yield without(program, call);
  if (
    !hasRoles &&
    [...prefix, ...readBack].some(({ thread }) => thread !== race[0]?.thread && thread !== 0)
  ) {
    const onFirst = (call: Call): Call => ({ ...call, thread: 0 });
    yield { ...program, prefix: prefix.map(onFirst), readBack: readBack.map(onFirst) };
  }
  for (const call of race) {
    const own = race.filter(({ thread }) => thread === call.thread);
    const rest = without(program, call);
    if (call === own[0]) yield { ...rest, prefix: [...prefix, call] };
    if (call === own.at(-1)) yield { ...rest, readBack: [call, ...readBack] };
  }
  const compact = withoutIdleThreads(program, hasRoles);
  if (compact.setup.threads < setup.threads) yield compact;
  if (calls.length <= FEW_CALLS) return;
  // A smaller table grows sooner, and a call may be needed only to undo another.
  for (const call of calls) {
    if (setup.initialCapacity > 1)
      yield without({ ...program, setup: { ...setup, initialCapacity: 1 } }, call);
  }
  for (const [at, first] of calls.entries()) {
    for (const second of calls.slice(at + 1)) yield without(program, first, second);
  }
}

export class Shrinker {
  private readonly tried = new Set<string>();
  private readonly deadline: number;
  private polishing = false;
  private readonly settings: Partial<Job>;
  private readonly drawBudget: number;

  /** `runs` is how many the finding took. Shrinking stops after `time` milliseconds. */
  constructor(
    private readonly runner: ProgramRunner,
    public finding: Finding,
    runs: number,
    time: number,
  ) {
    this.deadline = performance.now() + time;
    const { leastForDraw, least, most } = EFFORT[runner.target.mode];
    const { switches = [], patience } = finding.schedule ?? {};
    const preemptions = Math.max(2, Math.min(MOST_PREEMPTIONS, switches.length));
    const worn = 1 + (finding.program.wear?.calls ?? 0) / WORN_CALLS_FOR_A_RUN;
    this.settings = {
      budget: Math.ceil(Math.max(least, Math.min(most, 4 * runs)) / worn),
      preemptions,
      ...(patience && { patience }),
    };
    this.drawBudget = Math.max(leastForDraw, Math.min(most, runs));
    this.tried.add(toTaggedJson(finding.program));
  }

  /** Lets fast-check shrink the draw that failed, which `origin` draws again from `arbitrary`. */
  async shrinkDraw<Draw>(
    arbitrary: fc.Arbitrary<Draw>,
    origin: fc.Parameters<[Draw]>,
    build: (draw: Draw) => Program,
  ): Promise<void> {
    const halfway = (performance.now() + this.deadline) / 2;
    let isOriginal = true;
    // fast-check would take an error, such as an interruption, for one more failure.
    const errors: unknown[] = [];
    const property = fc.asyncProperty(arbitrary, async (draw) => {
      if (isOriginal) {
        isOriginal = false;
        return false;
      }
      if (errors.length > 0 || this.tried.size >= MOST_DRAWS || performance.now() > halfway) return true;
      return !(await this.attempt(build(draw), this.drawBudget).catch((error) => void errors.push(error)));
    });
    await fc.check(property, { ...origin, numRuns: 1 });
    if (errors.length > 0) throw errors[0];
  }

  async shrinkProgram(): Promise<void> {
    const hasRoles = this.runner.target.info.roles !== undefined;
    this.polishing = true;
    // A program that passed as a draw gets a longer search now.
    this.tried.clear();
    for (let shrunk = true; shrunk; ) {
      shrunk = false;
      for (const candidate of simplifications(this.finding.program, hasRoles)) {
        if (this.spent) break;
        shrunk = await this.attempt(candidate);
        if (shrunk) break;
      }
    }
  }

  private get spent(): boolean {
    return (
      this.finding.fatal === true || this.tried.size >= MOST_CANDIDATES || performance.now() > this.deadline
    );
  }

  private async attempt(program: Program, budget = this.settings.budget ?? 0): Promise<boolean> {
    const key = toTaggedJson(program);
    if (this.spent || this.tried.has(key) || !isInOrder(program)) return false;
    this.tried.add(key);
    const { schedule } = this.finding;
    // The schedule that failed often still does, however deep it was.
    if (schedule && (await this.adopt(program, repeating(schedule)))) return true;
    return this.adopt(program, { ...this.settings, budget: program.race.length === 0 ? 2 : budget });
  }

  private async adopt(program: Program, settings: Partial<Job>, mostSwitches = Infinity): Promise<boolean> {
    const time = Math.max(0, this.deadline - performance.now());
    const { finding } = await this.runner.run(program, settings, { time });
    if (!finding || finding.fatal) return false;
    // One bug may show in several ways. A shorter way is worth a change of verdict only while this one is long.
    const isShort = callsOf(this.finding.program).length <= FEW_CALLS;
    const sameVerdict = VERDICT_OF[finding.cause] === VERDICT_OF[this.finding.cause];
    if (!sameVerdict && (isShort || !this.polishing)) return false;
    if ((finding.schedule?.switches.length ?? 0) > mostSwitches) return false;
    this.finding = finding;
    return true;
  }

  async shrinkSchedule(): Promise<void> {
    const { program, schedule, fatal } = this.finding;
    if (!schedule || fatal) return;
    // The search tries the fewest preemptions first.
    await this.adopt(program, this.settings, schedule.switches.length);
    for (const span of [2, 1]) {
      for (let at = Math.min(MOST_CANDIDATES, schedule.switches.length); at >= 0; at--) {
        const { switches, patience } = this.finding.schedule ?? schedule;
        if (at + span > switches.length) continue;
        await this.adopt(
          program,
          repeating({ switches: switches.toSpliced(at, span), patience }),
          switches.length - 1,
        );
      }
    }
  }
}
