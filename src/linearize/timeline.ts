import type { Model } from './models/model.js';
import { isPending, type Operation } from './operation.js';
import { canonical } from './values.js';

/**
 * The operations of one key, numbered and ordered for the search. Those that returned come first,
 * by their end; the pending ones follow, by their start.
 */
export class Timeline {
  readonly operations: Operation[];
  /** How many operations returned. */
  readonly returned: number;
  /** The numbers of the operations that returned, by their start. */
  readonly byStart: number[];
  readonly readOnly: boolean[];
  /** Each operation's bit in a configuration. Operations that do not overlap share bits. */
  readonly bit: number[];
  /** The words that hold the bits of the operations that returned. Those of the pending ones follow. */
  readonly returnedWords: number;
  readonly pendingWords: number;
  /** Pending operations with the same name and arguments, by their start. One can stand in for another. */
  readonly twins: number[][] = [];
  /** For each pending operation, its group in `twins`. */
  readonly groupOf: number[] = [];

  constructor(model: Model, operations: readonly Operation[]) {
    const returned = operations.filter((operation) => !isPending(operation)).sort((a, b) => a.end - b.end);
    // A read that never returned constrains nothing.
    const pending = operations
      .filter((operation) => isPending(operation) && !model.readOnly?.(operation))
      .sort((a, b) => a.start - b.start);
    this.operations = returned.concat(pending);
    this.returned = returned.length;
    this.byStart = returned.map((_, index) => index).sort((a, b) => returned[a].start - returned[b].start);
    this.readOnly = returned.map((operation) => model.readOnly?.(operation) === true);

    this.bit = this.operations.map(() => 0);
    this.returnedWords = Math.ceil(this.shareBits() / 32);
    this.pendingWords = Math.ceil(pending.length / 32);
    for (let index = 0; index < pending.length; index++) {
      this.bit[this.returned + index] = this.returnedWords * 32 + index;
    }
    if (pending.length > 0) this.groupTwins();
  }

  /** Returns the number of bits, which is the most operations that overlap. */
  private shareBits(): number {
    const { operations, bit } = this;
    const free: number[] = [];
    let bits = 0;
    let ended = 0;
    for (const index of this.byStart) {
      while (operations[ended].end < operations[index].start) free.push(bit[ended++]);
      bit[index] = free.pop() ?? bits++;
    }
    return bits;
  }

  private groupTwins(): void {
    const groups = new Map<string, number>();
    for (let index = this.returned; index < this.operations.length; index++) {
      const { op, args } = this.operations[index];
      const call = canonical([op, args]);
      const group = groups.get(call) ?? this.twins.push([]) - 1;
      groups.set(call, group);
      this.twins[group].push(index);
      this.groupOf.push(group);
    }
  }
}
