// Tells a thread that spins from one that works. An access is fruitless if the same call has already
// made it and found the same value. That covers test-and-set and ticket locks, seqlocks and back-off
// loops, and loops that add and then subtract.
//
// A wrong guess costs nothing but a switch, which a real scheduler could have made too.
const SLOTS = 1 << 12;
/** A second pass over the same words, as in a double collect, is not yet a spin. */
const MOST_ALLOWANCE = 256;

export class SpinDetector {
  /** Fruitless accesses in a row. */
  repeats = 0;
  private distinct = 0;
  private call = 0;
  private readonly seen = new Int32Array(SLOTS);

  /** Forgets the last call. */
  reset(): void {
    this.call = (this.call + 1) | 0;
    this.repeats = 0;
    this.distinct = 0;
  }

  note(kind: number, memory: number, address: number, value: number): void {
    let hash = Math.imul(address + (memory << 26), 0x9e3779b1);
    hash = Math.imul(hash ^ (hash >>> 15) ^ value, 0x85ebca6b) + Math.imul(kind, 0xc2b2ae35);
    const slot = hash >>> 20;
    // The call's number makes older entries miss. It must not choose the slot, or a replay would differ.
    const tag = (hash + Math.imul(this.call, 0x27d4eb2f)) | 0;
    if (this.seen[slot] === tag) {
      this.repeats++;
    } else {
      this.seen[slot] = tag;
      this.repeats = 0;
      this.distinct++;
    }
  }

  /** How far the fruitless accesses go beyond what honest work would explain. */
  get excess(): number {
    return this.repeats - Math.min(2 * this.distinct, MOST_ALLOWANCE);
  }
}
