import {
  LINK,
  RETIRED,
  SHIELDED,
  STAMP_MASK,
  STAMP_SHIFT,
  STAMPED,
  STATE_MASK,
  TAG,
} from '../memory/block.js';
import type { Heap } from '../memory/heap.js';
import { FREED, LIMBO, PENDING, PENDING_BYTES } from '../memory/layout.js';

/**
 * Advances between a block's stamp and its release. A pin may carry a stale epoch, but one only. The
 * second and third advances after a stamp both look at every pin that began before it, and ask for
 * different epochs, so no such pin can outlast them.
 */
export const GRACE = 3;

function withStamp(tag: number, epoch: number): number {
  return (tag & ~(STAMP_MASK << STAMP_SHIFT)) | STAMPED | ((epoch & STAMP_MASK) << STAMP_SHIFT);
}

/**
 * The retired blocks of thread slots: for each a list, newest first, through the blocks' headers.
 * Every method takes a slot that the caller holds, so plain accesses are enough.
 */
export class Limbo {
  private readonly words: Int32Array;

  constructor(private readonly heap: Heap) {
    this.words = heap.words;
  }

  /** Returns the block's size. */
  add(slot: number, pointer: number, shielded: boolean): number {
    const { words } = this;
    const at = pointer >> 2;
    const bytes = this.heap.footprintOf(pointer);
    words[at + TAG] = (words[at + TAG] & ~STATE_MASK) | RETIRED | (shielded ? SHIELDED : 0);
    words[at + LINK] = words[slot + LIMBO];
    words[slot + LIMBO] = pointer;
    words[slot + PENDING]++;
    words[slot + PENDING_BYTES] += bytes;
    return bytes;
  }

  isEmpty(slot: number): boolean {
    return this.words[slot + LIMBO] === 0;
  }

  /** Stamps the blocks that have no stamp yet. `epoch` must have been read after they were retired. */
  stamp(slot: number, epoch: number): void {
    const { words } = this;
    for (let at = words[slot + LIMBO] >> 2; at !== 0; at = words[at + LINK] >> 2) {
      const tag = words[at + TAG];
      if ((tag & STATE_MASK) === STAMPED) return;
      words[at + TAG] = withStamp(tag, epoch);
    }
  }

  /** Frees the stamped blocks whose grace has passed at `epoch` and that no thread shields. */
  release(slot: number, epoch: number): void {
    const { words, heap } = this;
    let freed = 0;
    let freedBytes = 0;
    let link = slot + LIMBO;
    for (let pointer = words[link]; pointer !== 0; pointer = words[link]) {
      const tag = words[(pointer >> 2) + TAG];
      // A holder that died while stamping left blocks with no stamp behind those that have one.
      const stamped = (tag & STATE_MASK) === STAMPED;
      if (!stamped) words[(pointer >> 2) + TAG] = withStamp(tag, epoch);
      const age = stamped ? (epoch - (tag >> STAMP_SHIFT)) & STAMP_MASK : 0;
      if (age < GRACE || ((tag & SHIELDED) !== 0 && heap.slot.isShielded(pointer))) {
        link = (pointer >> 2) + LINK;
        continue;
      }
      words[link] = words[(pointer >> 2) + LINK];
      freed++;
      freedBytes += heap.footprintOf(pointer);
      heap.reclaim(pointer);
    }
    if (freed === 0) return;
    words[slot + PENDING] -= freed;
    words[slot + PENDING_BYTES] -= freedBytes;
    words[slot + FREED] += freed;
  }

  /** Mends the stamps and counters of a slot whose holder died, perhaps halfway through a step here. */
  repair(slot: number, epoch: number): void {
    const { words } = this;
    words[slot + PENDING] = 0;
    words[slot + PENDING_BYTES] = 0;
    for (let pointer = words[slot + LIMBO]; pointer !== 0; pointer = words[(pointer >> 2) + LINK]) {
      words[(pointer >> 2) + TAG] = withStamp(words[(pointer >> 2) + TAG], epoch);
      words[slot + PENDING]++;
      words[slot + PENDING_BYTES] += this.heap.footprintOf(pointer);
    }
  }
}
