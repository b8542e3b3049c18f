import { ReachBound, ReuseBound } from './bounds.js';
import type { Budget } from './budget.js';
import { explain } from './explain.js';
import type { Model, Shortcut } from './models/model.js';
import type { Explanation, Part } from './outcome.js';
import { type Progress, Search } from './search.js';
import { Timeline } from './timeline.js';

/** What a timeline and a search hold for each operation. */
const BYTES_PER_OPERATION = 160;

/**
 * The work on one part. Most parts are decided in their first turn. One that is not gets the model's
 * shortcut or lookahead, if it has one, and while its search is stuck the bounds take turns beside it.
 */
export class Attempt {
  private search: Search;
  private turns = 0;
  private shortcut: Shortcut | undefined;
  private lookahead: Search | undefined;
  private reuse: ReuseBound | undefined;
  private reach: ReachBound | undefined;
  /** Whether the search has seen every state at its furthest frontier. */
  private exhaustive = true;

  constructor(
    private readonly model: Model,
    private readonly part: Part,
    private readonly budget: Budget,
  ) {
    this.search = this.startSearch(model, part.initial);
  }

  get bytes(): number {
    return this.search.bytes + (this.reuse?.bytes ?? 0) + (this.lookahead?.bytes ?? 0);
  }

  /** Takes one turn. Unless it is only paused, it leaves the verdict and the order in the part. */
  run(steps: number, bytes: number): Progress {
    if (this.turns++ === 1) this.callForHelp();
    if (this.lookahead) this.runLookahead(this.lookahead, steps, bytes);
    const { search, part } = this;
    const reached = search.furthest.frontier;
    let progress = search.run(steps, this.budget, bytes - this.bytes + search.bytes);
    const stuck = progress === 'paused' && reached >= 0 && search.furthest.frontier === reached;
    if (stuck && !this.shortcut && this.isRefuted(steps, bytes)) progress = 'exhausted';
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
    return explain(
      this.model,
      this.shortcut?.model ?? this.model,
      this.part,
      this.search,
      this.exhaustive && !this.shortcut,
    );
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
