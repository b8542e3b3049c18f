/** How many of the states at the furthest frontier are kept. */
export const MOST_STATES = 32;

/** The furthest that a search has come, which is what explains a failure. */
export class Furthest {
  /** The first operation, by its end, that no order has included. */
  frontier = -1;
  /** The order that reaches the frontier with the most operations that returned, and then the fewest others. */
  readonly path: number[] = [];
  /** States that are possible at the frontier, by fingerprint. */
  readonly states = new Map<unknown, unknown>();
  /** Whether `states` leaves some out. */
  overflowed = false;
  private length = -1;
  /** How much of `path` the search's own path still shares. Only the rest is ever copied. */
  private shared = 0;

  /** Notes the configuration that the search is about to leave. `length` counts operations that returned. */
  note(frontier: number, path: readonly number[], depth: number, length: number): void {
    if (frontier > this.frontier) {
      this.frontier = frontier;
      this.length = -1;
      if (this.states.size > 0) this.states.clear();
      this.overflowed = false;
    }
    const better = length > this.length || (length === this.length && depth < this.path.length);
    if (frontier === this.frontier && better) {
      this.length = length;
      for (; this.shared < depth; this.shared++) this.path[this.shared] = path[this.shared];
      this.path.length = depth;
    }
    this.shared = Math.max(0, Math.min(this.shared, depth - 1));
  }

  noteState(fingerprint: unknown, state: unknown): void {
    if (this.states.has(fingerprint)) return;
    if (this.states.size < MOST_STATES) this.states.set(fingerprint, state);
    else this.overflowed = true;
  }
}
