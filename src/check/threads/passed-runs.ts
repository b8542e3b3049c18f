// Most runs of a program need no judging. If an earlier run passed with the same results, and had
// every call precede at least the calls that it does now, then what explained that run explains this one.
import { callsOf, type Program } from '../../kinds/program.js';
import type { RunRecord } from './run-record.js';

export class PassedRuns {
  /** By the fingerprint of the results: for each run, the calls that preceded each racing call. */
  private readonly orders = new Map<number, number[][]>();
  private readonly calls: number;

  constructor(
    private readonly record: RunRecord,
    private readonly program: Program,
  ) {
    this.calls = callsOf(program).length;
  }

  /** Returns whether the run on the record is new, and so must be judged. From now on it counts as passed. */
  admit(): boolean {
    const { prefix, race } = this.program;
    const fingerprint = this.record.fingerprint(this.calls);
    const order = race.map((_, place) => this.record.precededBy(prefix.length + place));
    const known = this.orders.get(fingerprint) ?? [];
    if (known.some((passed) => order.every((mask, place) => (mask & ~passed[place]) === 0))) return false;
    known.push(order);
    this.orders.set(fingerprint, known);
    return true;
  }
}
