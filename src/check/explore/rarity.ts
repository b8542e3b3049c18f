// Notices a call that does something new: a sort of access that its operation has not made, one sort after
// another as never before, or far more accesses. That stands in for a new line of code, which costs a stack to see.
import type { SharedView } from '../../instrument/index.js';

export class Rarity {
  /** Of the call under way. */
  accesses = 0;
  private readonly pairs: number[] = [];
  private last = 0;

  /** `seen` has a bit for each thing that a call of this program has done, on any thread. */
  constructor(private readonly seen: Int32Array) {}

  startCall(): void {
    this.accesses = this.pairs.length = this.last = 0;
  }

  note(kind: number, { memory, elementSize }: SharedView): void {
    const sort = 1 + kind + 16 * (elementSize + 16 * memory.id);
    const pair = sort * 65_536 + this.last;
    if (!this.pairs.includes(pair)) this.pairs.push(pair);
    this.last = sort;
    this.accesses++;
  }

  /** Once the call has returned. */
  isRare(operation: number): boolean {
    let rare = false;
    for (const feature of [...this.pairs, -Math.clz32(this.accesses)]) {
      const hash = Math.imul(Math.imul(feature, 0x9e3779b1) ^ operation, 0x85ebca6b) >>> 16;
      rare ||= (this.seen[hash >> 5] & (1 << hash)) === 0;
      this.seen[hash >> 5] |= 1 << hash;
    }
    return rare;
  }
}
