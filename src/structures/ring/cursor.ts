// The owner's side of the ring: a private window of free space, which grows over released buffers.
//
// The owner may be killed between any two writes, so after each of them CURSOR and LIMIT describe a
// window that can be given a guard. Plain writes are enough: only the next owner reads them.
import { StructureError } from '../errors.js';
import { aligned, CURSOR, endOf, FIRST, freeUpTo, HEADER, IN_USE, LIMIT, OWNER } from './layout.js';

/** A handle tried to allocate from a ring that another handle owns. */
export class RingOwnerError extends StructureError {
  override readonly name: string = 'RingOwnerError';
}

export class Cursor {
  /** Where the next guard goes. Zero until this handle owns the ring. */
  position = 0;
  /** The end of the window: a guard, or the end of the ring. */
  private limit = 0;
  private readonly end: number;
  wraps = 0;
  merges = 0;
  clogs = 0;

  constructor(
    private readonly words: Int32Array,
    /** What OWNER holds while this handle has the ring. */
    private readonly mark: number,
  ) {
    this.end = words.byteLength;
  }

  /**
   * Whether a buffer of `size` bytes fits the window. The window is never used up, so that the newest
   * buffer never touches the oldest: neighbours in memory are always neighbours in age too.
   */
  fits(size: number): boolean {
    return this.position + size + 2 * HEADER <= this.limit;
  }

  /** Puts a buffer that fits at the start of the window, and returns its offset. */
  take(size: number): number {
    const { words, position } = this;
    const end = position + HEADER + size;
    // Plain writes are enough: the window is the owner's alone, and another thread gets here only
    // through the offset, whose hand-over orders the accesses.
    words[position >> 2] = freeUpTo(end) | IN_USE;
    words[(position >> 2) + 1] = size;
    this.position = aligned(end);
    words[CURSOR] = this.position;
    return position + HEADER;
  }

  /** Widens the window, or moves it to the start of the ring, until `size` fits. False if the ring is clogged. */
  makeRoom(size: number): boolean {
    const needed = size + 2 * HEADER;
    this.setLimit(this.reach(this.limit, this.position + needed));
    if (this.fits(size)) return true;
    if (this.limit === this.end) {
      this.seal();
      const limit = this.reach(FIRST, FIRST + needed);
      if (limit >= FIRST + needed) {
        this.moveTo(FIRST);
        this.setLimit(limit);
        this.wraps++;
        return true;
      }
    }
    this.clogs++;
    return false;
  }

  /** Claims the ring, which this handle does not have. */
  own(): void {
    if (Atomics.compareExchange(this.words, OWNER, 0, this.mark) !== 0) {
      throw new RingOwnerError(
        'another handle allocates from this ring. It must call disown() first; if its thread was killed, call recover()',
      );
    }
    this.position = this.words[CURSOR];
    this.setLimit(this.reach(this.position, this.position + HEADER));
  }

  /** Lets another handle claim the ring. */
  disown(): void {
    if (this.position === 0) return;
    this.position = this.limit = 0;
    this.handOver();
  }

  /** Gives the ring up for a dead owner: any, or one with this `mark`. Returns whether there was one. */
  recover(mark: number | undefined): boolean {
    const dead = Atomics.load(this.words, OWNER);
    if (dead === 0 || this.position !== 0 || (mark !== undefined && mark !== dead)) return false;
    if (Atomics.compareExchange(this.words, OWNER, dead, this.mark) !== dead) return false;
    this.handOver();
    return true;
  }

  /** Makes the whole ring the window. */
  reset(): void {
    // A thread is killed only at a call or a loop, so never between these two.
    this.words[CURSOR] = this.position = FIRST;
    this.words[LIMIT] = this.limit = this.end;
  }

  /** The bytes in buffers that are not released, headers included. Zero for a handle that is not the owner. */
  bytesInUse(): number {
    let bytes = 0;
    // A releaser that is merging neighbours may be ahead of this walk, which makes the sum an estimate.
    for (let at = this.position === 0 ? this.end : FIRST; at < this.end; ) {
      const guard = at === this.position ? freeUpTo(this.limit) : Atomics.load(this.words, at >> 2);
      const next = aligned(endOf(guard));
      if (next <= at) break;
      if ((guard & IN_USE) !== 0) bytes += next - at;
      at = next;
    }
    return bytes;
  }

  /** Follows free guards from `from`, until it has passed `goal` or meets one in use. */
  private reach(from: number, goal: number): number {
    let at = from;
    while (at < goal && at < this.end) {
      // Atomic, so that all that the last holder did to the bytes comes before their reuse.
      const guard = Atomics.load(this.words, at >> 2);
      if ((guard & IN_USE) !== 0) break;
      const next = aligned(endOf(guard));
      if (next <= at || next > this.end) {
        throw new StructureError(`the guard at offset ${at} is damaged: something wrote outside its buffer`);
      }
      if (at > from) this.merges++;
      at = next;
    }
    return at;
  }

  private setLimit(limit: number): void {
    this.limit = limit;
    this.words[LIMIT] = limit;
  }

  /** Moves a sealed window to a free guard. */
  private moveTo(position: number): void {
    this.words[LIMIT] = 0;
    this.words[CURSOR] = position;
    this.position = position;
  }

  /** Gives the window a guard, so that the next lap finds it. */
  private seal(): void {
    const { words } = this;
    // A plain write is enough: only owners read a free guard.
    if (words[LIMIT] !== 0) words[words[CURSOR] >> 2] = freeUpTo(words[LIMIT]);
  }

  private handOver(): void {
    this.seal();
    this.words[LIMIT] = 0;
    Atomics.store(this.words, OWNER, 0);
  }
}
