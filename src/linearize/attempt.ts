import { Bisection } from './bisection.js';
import { ReachBound, ReuseBound, SelectionBound } from './bounds.js';
import type { Budget } from './budget.js';
import { explain } from './explain.js';
import type { Model, Shortcut } from './models/model.js';
import type { Explanation, Part } from './outcome.js';
import { type Progress, Search } from './search.js';
import { Timeline } from './timeline.js';

/** What a timeline and a search hold for each operation. */
const BYTES_PER_OPERATION = 160;
/** A search that takes more steps than this for each operation is slow. */
const SLOW_STEPS = 64;

/**
 * The work on one part. Most parts are decided in their first turn. One that is not gets the model's
 * decider, guide, shortcut or lookahead, where it has them, and while its search is stuck the bounds take turns beside it.
 */
export class Attempt {
  private search: Search;
  private turns = 0;
  private shortcut: Shortcut | undefined;
  private lookahead: Search | undefined;
  private bisection: Bisection | undefined;
  private selection: SelectionBound | undefined;
  private reuse: ReuseBound | undefined;
  private reach: ReachBound | undefined;
  /** Whether the search has seen every state at its furthest frontier. */
  private exhaustive = true;
  private slow = false;
  /** Whether the verdict is that of the bisection. */
  private bisected = false;

  constructor(
    private readonly model: Model,
    private readonly part: Part,
    private readonly budget: Budget,
  ) {
    this.search = this.startSearch(model, part.initial);
  }

  get bytes(): number {
    if (this.turns <= 1) return this.search.bytes;
    const helpers = [this.reuse, this.lookahead, this.bisection, this.selection];
    return helpers.reduce((sum, helper) => sum + (helper?.bytes ?? 0), this.search.bytes);
  }

  /** Takes one turn. Unless it is only paused, it leaves the verdict and the order in the part. */
  run(steps: number, bytes: number): Progress {
    const { model, budget } = this;
    if (++this.turns === 2 && (model.decider || model.cells)) {
      this.bisection = new Bisection(model, this.search.timeline, this.part.initial, budget);
    }
    // A guide would only slow a search that goes well.
    const decided =
      this.bisection && (model.decider || this.slow) && this.runBisection(this.bisection, steps, bytes);
    if (decided) return decided;
    if (this.turns === 2) this.callForHelp();
    if (this.lookahead) this.runLookahead(this.lookahead, steps, bytes);
    const { search, part } = this;
    const reached = search.reach;
    let progress = search.run(steps, this.budget, bytes - this.bytes + search.bytes);
    this.slow = (search.reach - reached) * SLOW_STEPS < steps;
    const stuck = progress === 'paused' && search.furthest.frontier === reached && !search.isAtFurthest;
    if (stuck && this.isRefuted(steps, bytes)) progress = 'exhausted';
    if (progress === 'paused') return progress;

    if (progress === 'found') part.verdict = 'linearizable';
    if (progress === 'exhausted') part.verdict = 'not-linearizable';
    const { furthest, timeline } = search;
    const order = search.isAtFurthest
      ? search.order
      : furthest.path.map((index) => timeline.operations[index]);
    part.order = this.shortcut?.realise(order) ?? order;
    return progress;
  }

  explain(): Explanation {
    const { model, part, bisection } = this;
    const { furthest, timeline } = this.search;
    if (bisection && this.bisected) {
      const state = part.order.reduce((before, operation) => model.step(before, operation), part.initial);
      return explain(model, model, part, timeline.operations[bisection.reached], [state], false);
    }
    const searched = this.shortcut?.model ?? model;
    const all = this.exhaustive && !this.shortcut && !furthest.overflowed && !searched.fingerprintFor;
    return explain(
      model,
      searched,
      part,
      timeline.operations[furthest.frontier],
      [...furthest.states.values()],
      all,
    );
  }

  private runBisection(bisection: Bisection, steps: number, bytes: number): Progress | undefined {
    const progress = bisection.run(steps, bytes - this.bytes + bisection.bytes);
    if (progress === undefined) this.bisection = undefined;
    if (progress === undefined || progress === 'paused') return undefined;
    this.bisected = true;
    this.part.verdict = progress === 'found' ? 'linearizable' : 'not-linearizable';
    this.part.order = bisection.order;
    return progress;
  }

  private startSearch(model: Model, initial: unknown): Search {
    const { operations } = this.part;
    this.budget.reserve(operations.length * BYTES_PER_OPERATION);
    return new Search(model, new Timeline(model, operations), initial);
  }

  private runLookahead(lookahead: Search, steps: number, bytes: number): void {
    const progress = lookahead.run(steps, this.budget, bytes - this.bytes + lookahead.bytes);
    if (progress === 'found') this.search = lookahead;
    if (progress !== 'paused') this.lookahead = undefined;
  }

  private callForHelp(): void {
    const { model, part } = this;
    if (model.lookahead) this.lookahead = this.startSearch(model.lookahead(part.operations), part.initial);
    this.shortcut = model.shortcut?.(part.operations);
    if (this.shortcut) this.search = this.startSearch(this.shortcut.model, this.shortcut.model.init());
  }

  private isRefuted(steps: number, bytes: number): boolean {
    const { model, search, budget } = this;
    const { furthest, timeline } = search;
    const { initial } = this.part;
    if (model.selections) {
      if (this.selection?.frontier !== furthest.frontier) {
        this.selection = new SelectionBound(search, this.shortcut?.model ?? model, model, initial);
      }
      if (this.selection.run(steps, budget, bytes - this.bytes + this.selection.bytes)) {
        this.exhaustive = false;
        return true;
      }
    }
    if (this.shortcut) return false;
    if (timeline.twins.length > 0) {
      this.reuse ??= new ReuseBound(model, timeline, initial);
      const bound = this.reuse.run(steps, budget, bytes - search.bytes);
      if (bound?.frontier === furthest.frontier) {
        this.exhaustive = !bound.overflowed && bound.states.size === furthest.states.size;
        return true;
      }
    }
    if (this.reach?.frontier !== furthest.frontier)
      this.reach = new ReachBound(search, model, initial, furthest.frontier);
    if (!this.reach.run(steps, budget)) return false;
    this.exhaustive = false;
    return true;
  }
}
