import type { Model } from '../models/model.js';
import type { Budget } from './budget.js';
import { explain } from './explain.js';
import type { Explanation, Part } from './outcome.js';
import { type Progress, Search } from './search.js';
import { Timeline } from './timeline.js';

/** What a timeline and a search hold for each operation. */
const BYTES_PER_OPERATION = 160;

/**
 * The work on one part. Pending operations multiply the ways to fail, so a search that is stuck gets
 * a second one beside it, in which they are never used up. That one has far fewer configurations,
 * and if even it comes no further, the first need not go on.
 */
export class Attempt {
  private readonly exact: Search;
  private relaxed: Search | undefined;
  private relaxedProgress: Progress = 'paused';
  private exhaustive = true;

  constructor(
    private readonly model: Model,
    private readonly part: Part,
    private readonly budget: Budget,
  ) {
    budget.reserve(part.operations.length * BYTES_PER_OPERATION);
    this.exact = new Search(model, new Timeline(model, part.operations), part.initial);
  }

  get bytes(): number {
    return this.exact.bytes + (this.relaxed?.bytes ?? 0);
  }

  /** Takes one turn, and leaves the verdict and the order so far in the part. */
  run(steps: number, bytes: number): Progress {
    const { exact, part } = this;
    const reached = exact.furthest.frontier;
    let progress = exact.run(steps, this.budget, bytes - (this.relaxed?.bytes ?? 0));
    if (progress === 'paused' && exact.furthest.frontier === reached && this.isRefuted(steps, bytes)) {
      progress = 'exhausted';
    }
    if (progress === 'found') part.verdict = 'linearizable';
    if (progress === 'exhausted') part.verdict = 'not-linearizable';
    if (progress !== 'paused') this.keepOrder();
    return progress;
  }

  private keepOrder(): void {
    const { exact, part } = this;
    const straight = part.verdict === 'linearizable' || exact.furthest.frontier < 0;
    part.order = straight
      ? exact.order
      : exact.furthest.path.map((index) => exact.timeline.operations[index]);
  }

  explain(): Explanation {
    return explain(this.model, this.part, this.exact, this.exhaustive);
  }

  private isRefuted(steps: number, bytes: number): boolean {
    const { exact } = this;
    if (exact.timeline.twins.length === 0 || !this.model.finite) return false;
    if (this.relaxedProgress === 'paused') {
      this.relaxed ??= new Search(this.model, exact.timeline, this.part.initial, true);
      this.relaxedProgress = this.relaxed.run(steps, this.budget, bytes - exact.bytes);
    }
    if (this.relaxedProgress !== 'exhausted') {
      if (this.relaxedProgress !== 'paused') this.relaxed = undefined;
      return false;
    }
    const bound = (this.relaxed as Search).furthest;
    if (bound.frontier !== exact.furthest.frontier) return false;
    this.exhaustive = !bound.overflowed && bound.states.size === exact.furthest.states.size;
    return true;
  }
}
