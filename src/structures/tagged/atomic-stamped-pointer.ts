import { assertAddress } from '../memory/address.js';
import type { Heap } from '../memory/heap.js';
import { assertHandle, checkOptions } from '../options.js';
import { printSummary } from '../printing.js';
import { createSharedBuffer } from '../shared-buffer.js';
import { StampedPointer } from './stamped-pointer.js';
import { checkBits } from './stuffed-word.js';

/** A cloneable handle to an `AtomicStampedPointer`. Its fields are not part of the API. */
export interface SharedStampedPointer {
  readonly kind: 'AtomicStampedPointer';
  readonly buffer: SharedArrayBuffer;
  readonly index: number;
}

// With its length given, since a view that tracks a growable buffer is slow.
function wordsOf(buffer: SharedArrayBuffer): BigUint64Array {
  return new BigUint64Array(buffer, 0, buffer.byteLength / 8);
}

// One view for each heap handle, so that placing a pointer makes none.
const views = new WeakMap<Heap, BigUint64Array>();

function viewOf(heap: Heap): BigUint64Array {
  let view = views.get(heap);
  if (view === undefined) {
    view = wordsOf(heap.shared.buffer);
    views.set(heap, view);
  }
  return view;
}

/**
 * A stamped pointer in one shared 64-bit word. Every write stores the target and mark that it is
 * given, with a stamp one higher than the one it replaces, so a pointer that left and came back
 * fails a `compareAndSet`.
 */
export class AtomicStampedPointer {
  private constructor(
    private readonly words: BigUint64Array,
    private readonly index: number,
  ) {}

  /** In a buffer of its own. It starts as `initial`, stamp included, or as null. */
  static create(options: { initial?: StampedPointer | undefined } = {}): AtomicStampedPointer {
    const { initial = 0n } = checkOptions('AtomicStampedPointer.create', options, { initial: true });
    const words = new BigUint64Array(createSharedBuffer(8));
    Atomics.store(words, 0, checkBits(initial));
    return new AtomicStampedPointer(words, 0);
  }

  /** The 8 bytes at an address inside a block, as they are. It is valid until the block is freed. */
  static at(heap: Heap, address: number): AtomicStampedPointer {
    assertAddress(heap, address, 8);
    return new AtomicStampedPointer(viewOf(heap), address >> 3);
  }

  static attach(shared: SharedStampedPointer): AtomicStampedPointer {
    assertHandle(shared, 'AtomicStampedPointer');
    return new AtomicStampedPointer(wordsOf(shared.buffer), shared.index);
  }

  /** Pass it to another thread, and `attach` there. */
  get shared(): SharedStampedPointer {
    return {
      kind: 'AtomicStampedPointer',
      buffer: this.words.buffer as SharedArrayBuffer,
      index: this.index,
    };
  }

  load(): StampedPointer {
    return Atomics.load(this.words, this.index);
  }

  /** Writes `next` if target, mark and stamp are all as in `expected`. Returns the word that was there. */
  compareExchange(expected: StampedPointer, next: StampedPointer): StampedPointer {
    const stamp = (StampedPointer.stampOf(checkBits(expected)) + 1) & StampedPointer.LIMITS.stamp;
    // Takes effect here.
    return Atomics.compareExchange(this.words, this.index, expected, StampedPointer.withStamp(next, stamp));
  }

  /** As `compareExchange`, returning whether it wrote. */
  compareAndSet(expected: StampedPointer, next: StampedPointer): boolean {
    return this.compareExchange(expected, next) === expected;
  }

  /** Returns the previous word. */
  swap(next: StampedPointer): StampedPointer {
    return this.update(() => next);
  }

  store(next: StampedPointer): void {
    this.swap(next);
  }

  /** Replaces the mark and keeps the target. Returns the previous word. */
  setMark(mark: boolean): StampedPointer {
    return this.update((current) => StampedPointer.withMark(current, mark));
  }

  private update(change: (current: StampedPointer) => StampedPointer): StampedPointer {
    for (let current = this.load(); ; ) {
      const seen = this.compareExchange(current, change(current));
      if (seen === current) return current;
      current = seen;
    }
  }
}

printSummary(AtomicStampedPointer, (atomic) => ({ word: `0x${atomic.load().toString(16)}` }));
