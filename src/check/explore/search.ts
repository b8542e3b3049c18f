// Plans the schedules of one program: first all those with few preemptions, fewest first, then some
// at random, which reach deeper: by priorities (PCT, after Burckhardt and others), or as `Strategy` says.
// A stale read counts as a preemption.
import { Random } from '../../base/random.js';
import type { Switch } from '../../kinds/finding.js';
import type { Job } from '../threads/job.js';
import { conflicts } from './conflicts.js';
import { MOST_CHANGES, MOST_POINTS, Point, type ScheduleState, Strategy, switchAt, Word } from './state.js';

/** Where the budget is too small for the whole bounded space, each depth gets a part of it. These are their ends. */
const SHALLOW_SHARE = 0.3;
const BOUNDED_SHARE = 0.4;
const FEWEST_RANDOM = 2;
/** For each run that it gets, `Interfere` finds the most bugs that need a node to be reused. */
const STRATEGIES = [
  Strategy.Interfere,
  Strategy.ByPriority,
  Strategy.Interfere,
  Strategy.Starve,
  Strategy.Interfere,
];

interface Plan {
  switches: Switch[];
  preemptions: number;
}

/** A plan that has been run, and the points after its last switch at which a preemption could be added. */
interface Explored extends Plan {
  points: Int32Array;
}

export class Search {
  /** Whether every schedule within the bound has been run. */
  private exhausted = false;
  private readonly random: Random;
  /** Plans that wait, by their number of preemptions. Those with none count as one: alone, they show little. */
  private readonly waiting: Plan[][];
  private readonly explored: Explored[] = [];
  private last: Plan | undefined;
  private truncated = false;
  private runs = 0;
  private randomLeft = -1;
  /** How many steps of a run are contended, about. */
  private length = 1;

  constructor(
    private readonly state: ScheduleState,
    private readonly job: Job,
  ) {
    this.random = new Random(job.seed);
    this.waiting = Array.from({ length: job.preemptions + 2 }, () => []);
    this.waiting[0].push({ switches: [], preemptions: 0 });
  }

  /** Learns from the last run, and writes the plan of the next. Returns false if there is none. */
  next(): boolean {
    if (this.randomLeft < 0) {
      if (this.last) this.learn(this.last);
      const shallowRuns = Math.ceil(this.job.budget * SHALLOW_SHARE);
      if (this.runs === this.job.program.setup.threads || this.runs === shallowRuns) this.branch();
      const deep = this.runs >= shallowRuns;
      this.last = this.pick(deep) ?? (this.branch() ? this.pick(deep) : undefined);
      if (this.last && this.runs++ < this.job.budget * BOUNDED_SHARE) {
        this.state.reset(this.last.switches);
        return true;
      }
      this.exhausted = !this.last && !this.truncated;
      // A program with a single schedule has nothing deeper to find.
      this.randomLeft =
        this.runs === 1 ? 0 : Math.max(FEWEST_RANDOM, this.last ? this.job.budget : this.runs);
      this.measure();
    } else {
      this.length = Math.max(this.length, this.state.words[Word.Contended]);
    }
    if (this.randomLeft-- === 0) return false;
    this.planAtRandom();
    return true;
  }

  /** A random one of the shallowest plans, or of the deepest, so that a budget cut short is a fair sample. */
  private pick(deep: boolean): Plan | undefined {
    const plans = this.waiting[deep ? 'findLast' : 'find'](({ length }) => length > 0);
    if (!plans) return undefined;
    const at = this.random.below(plans.length);
    const plan = plans[at];
    plans[at] = plans[plans.length - 1];
    plans.pop();
    return plan;
  }

  private add({ switches }: Plan, place: number, threads: number, preemptions: number): void {
    for (let next = 0; threads >> next !== 0; next++) {
      if (threads & (1 << next)) {
        this.waiting[Math.max(1, preemptions)].push({
          switches: [...switches, switchAt(place, next)],
          preemptions,
        });
      }
    }
  }

  private learn(plan: Plan): void {
    const { points, words } = this.state;
    const end = words[Word.Points] * Point.Size;
    this.truncated ||= words[Word.Points] === MOST_POINTS;
    for (let at = 0; at < end; at += Point.Size) {
      const free = points[at + Point.Free];
      if (free !== 0) this.add(plan, points[at + Point.Place], free, plan.preemptions);
    }
    if (plan.preemptions < this.job.preemptions)
      this.explored.push({ ...plan, points: points.slice(0, end) });
  }

  /**
   * Adds a plan for each preemption that matters by what the runs so far have touched. Later runs may
   * show that more do, so it is called until it adds none.
   */
  private branch(): boolean {
    let added = false;
    for (const plan of this.explored) {
      const { points } = plan;
      for (let at = 0; at < points.length; at += Point.Size) {
        const costly = points[at + Point.Costly];
        if (costly === 0 || !this.matters(points, at)) continue;
        points[at + Point.Costly] = 0;
        this.add(plan, points[at + Point.Place], costly, plan.preemptions + 1);
        added = true;
      }
    }
    return added;
  }

  private matters(points: Int32Array, at: number): boolean {
    return conflicts(this.state.touches, points[at + Point.Touch], points[at + Point.Rivals]);
  }

  private measure(): void {
    const points = this.explored[0]?.points ?? [];
    for (let at = 0; at < points.length; at += Point.Size) {
      if (this.matters(points, at)) this.length++;
    }
  }

  private planAtRandom(): void {
    const { state, random } = this;
    state.reset([]);
    const { words } = state;
    words[Word.Strategy] = STRATEGIES[this.randomLeft % STRATEGIES.length];
    words[Word.WritesLeft] = 1 + random.below(3);
    words[Word.Random] = random.uint32();
    words[Word.Starved] = random.below(this.job.program.setup.threads);
    words[Word.SwitchChance] = 256 >> random.below(2);
    words[Word.StaleChance] = [0, 32, 128][random.below(3)];
    for (let thread = 0; thread < this.job.program.setup.threads; thread++) {
      state.priorities[thread] = random.uint32() >>> 1;
    }
    const depth = 2 + random.below(1 + random.below(MOST_CHANGES - 1));
    const changes = this.exhausted
      ? Math.min(MOST_CHANGES, Math.max(depth, this.job.preemptions + 1))
      : depth;
    for (let at = 0; at < MOST_CHANGES; at++)
      state.changes[at] = at < changes ? 1 + random.below(this.length) : 0;
    // These are the steps of one thread only, and the earlier it stops, the more the others do meanwhile.
    if (words[Word.Strategy] === Strategy.Interfere)
      state.changes[0] = 1 + random.below(Math.ceil(this.length / 3));
  }
}
