// Proofs that a stuck search can come no further. Each allows more than the history does, which makes
// it much cheaper than trying every order: it can refute a history, but never confirm one.

import type { Budget } from './budget.js';
import type { Furthest } from './furthest.js';
import { type Model, REFUSED } from './models/model.js';
import type { Operation } from './operation.js';
import { Search } from './search.js';
import { Timeline } from './timeline.js';
import { canonical } from './values.js';

/** More states than this are not worth listing. */
const MOST_REACHABLE = 10_000;
/** Where repeating an operation gives ever new states, as on a counter, the order grows without end. */
const MOST_REUSE = 4;

/** A search in which pending operations are never used up, so that it need not remember which were. */
export class ReuseBound {
  private search: Search | undefined;

  private furthest: Furthest | undefined;

  constructor(model: Model, timeline: Timeline, initial: unknown) {
    this.search = new Search(model, timeline, initial, { reuse: true });
  }

  get bytes(): number {
    return this.search?.bytes ?? 0;
  }

  /** Takes a turn. Once it has failed, it returns how far it came. */
  run(steps: number, budget: Budget, bytes: number): Furthest | undefined {
    if (this.search) {
      const progress = this.search.run(steps, budget, bytes);
      if (progress === 'exhausted') this.furthest = this.search.furthest;
      const endless = this.search.length > MOST_REUSE * this.search.timeline.operations.length;
      if (progress !== 'paused' || endless) this.search = undefined;
    }
    return this.furthest;
  }
}

/** Searches the model's selections of the history, each far shorter than the whole, for one that fails at the frontier too. */
export class SelectionBound {
  readonly frontier: number;
  private readonly culprit: Operation;
  private readonly selections: Iterator<Operation[]>;
  private search: Search | undefined;

  /** `stuck` searches with `stuckModel`, which is the model or its shortcut. */
  constructor(
    stuck: Search,
    stuckModel: Model,
    private readonly model: Model,
    private readonly initial: unknown,
  ) {
    const { furthest, timeline } = stuck;
    this.frontier = furthest.frontier;
    this.culprit = timeline.operations[this.frontier];
    const allowed = [...furthest.states.values()].flatMap(
      (state) => stuckModel.results?.(state, this.culprit) ?? [],
    );
    this.selections = (model.selections?.(timeline.operations, this.frontier, allowed) ?? [])[
      Symbol.iterator
    ]();
  }

  get bytes(): number {
    return this.search?.bytes ?? 0;
  }

  /** Takes a turn. Returns true once no order is known to pass the frontier. */
  run(steps: number, budget: Budget, bytes: number): boolean {
    if (!this.search) {
      const { done, value: operations } = this.selections.next();
      if (done) return false;
      const shortcut = this.model.shortcut?.(operations)?.model;
      const timeline = new Timeline(shortcut ?? this.model, operations);
      const goal = timeline.operations.indexOf(this.culprit) + 1;
      this.search = new Search(shortcut ?? this.model, timeline, shortcut ? shortcut.init() : this.initial, {
        goal,
      });
    }
    const progress = this.search.run(steps, budget, bytes);
    if (progress !== 'paused') this.search = undefined;
    return progress === 'exhausted';
  }
}

/** Lists the states that the operations can reach in any order at all, to show that none allows the frontier. */
export class ReachBound {
  private readonly work: Generator<undefined, boolean>;
  private refuted = false;

  constructor(
    search: Search,
    model: Model,
    initial: unknown,
    readonly frontier: number,
  ) {
    this.work = neverLegal(search, model, initial, search.timeline.operations[frontier]);
  }

  /** Takes a turn. Returns true once the operation at the frontier is known to be legal in no state. */
  run(steps: number, budget: Budget): boolean {
    for (let step = 0; step < steps && !this.refuted; step++) {
      budget.spend();
      const { done, value } = this.work.next();
      if (done && !value) break;
      this.refuted = value === true;
    }
    return this.refuted;
  }
}

function* neverLegal(
  search: Search,
  model: Model,
  initial: unknown,
  culprit: Operation,
): Generator<undefined, boolean> {
  const writes = new Map<string, Operation>();
  for (const operation of search.timeline.operations) {
    const { op, args, result, start, end } = operation;
    if (start <= culprit.end && !model.readOnly?.(operation)) {
      writes.set(canonical([op, args, result, end === Infinity]), operation);
    }
    yield;
  }
  const states = new Map([[search.fingerprint(initial), initial]]);
  for (const state of states.values()) {
    if (states.size > MOST_REACHABLE || model.step(state, culprit) !== REFUSED) return false;
    for (const write of writes.values()) {
      const next = model.step(state, write);
      if (next !== REFUSED) states.set(search.fingerprint(next), next);
      yield;
    }
  }
  return true;
}
