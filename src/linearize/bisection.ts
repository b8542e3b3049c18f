// Finds how far a history can be linearized by asking about starts of it. What answers may use all
// that a start asks for, later reads included, which a search for the furthest frontier may not.
import type { Budget } from './budget.js';
import { guideFor } from './guide.js';
import { type Answer, IMPOSSIBLE, type Model } from './models/model.js';
import type { Operation } from './operation.js';
import { Search } from './search.js';
import type { Timeline } from './timeline.js';

export class Bisection {
  /** A legal order with the first `reached` operations, by their end. */
  order: Operation[] = [];
  reached = 0;
  /** No legal order has this many. */
  private impossible = Infinity;
  /** The most that a question goes past `reached`. A search is far quicker to find an order than to rule all out. */
  private stride = Infinity;
  private readonly decide: ((count: number) => Answer) | undefined;
  private search: Search | undefined;

  constructor(
    private readonly model: Model,
    private readonly timeline: Timeline,
    private readonly initial: unknown,
    private readonly budget: Budget,
  ) {
    this.decide = model.decider?.(timeline.operations, budget);
  }

  get bytes(): number {
    return this.search?.bytes ?? 0;
  }

  /** Takes a turn. Returns undefined if it can give no verdict. */
  run(steps: number, bytes: number): 'found' | 'exhausted' | 'paused' | undefined {
    const { returned } = this.timeline;
    while (this.reached < returned && this.reached + 1 < this.impossible) {
      const half = Math.min((this.impossible - this.reached) >>> 1, this.stride);
      const count = this.impossible === Infinity ? returned : this.reached + half;
      const answer = this.decide ? this.decide(count) : this.searchFor(count, steps, bytes);
      if (answer === undefined || answer === 'paused') return answer;
      if (answer === IMPOSSIBLE) this.impossible = count;
      else [this.reached, this.order, this.stride] = [count, answer, 2 * this.stride];
    }
    return this.reached === returned ? 'found' : 'exhausted';
  }

  private searchFor(count: number, steps: number, bytes: number): Answer | 'paused' {
    const { model, timeline } = this;
    if (!model.cells) return undefined;
    this.search ??= new Search(model, timeline, this.initial, {
      goal: count,
      guide: guideFor(model.cells, timeline, count),
    });
    const { search } = this;
    const progress = search.run(steps, this.budget, bytes);
    if (progress === 'paused') return progress;
    this.search = undefined;
    if (progress !== 'exhausted') return progress === 'found' ? search.order : undefined;
    const { frontier, path } = search.furthest;
    if (frontier > this.reached)
      [this.reached, this.order] = [frontier, path.map((index) => timeline.operations[index])];
    this.stride = 1;
    return IMPOSSIBLE;
  }
}
