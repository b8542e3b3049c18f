import { assertAddress } from '../memory/address.js';
import type { Heap } from '../memory/heap.js';
import { assertHandle, checkOptions } from '../options.js';
import { printSummary } from '../printing.js';
import { createSharedBuffer } from '../shared-buffer.js';
import { TaggedPointer, type TagLayout } from './tagged-pointer.js';

/** A cloneable handle to an `AtomicTaggedPointer`. Its fields are not part of the API. */
export interface SharedTaggedPointer {
  readonly kind: 'AtomicTaggedPointer';
  readonly buffer: SharedArrayBuffer;
  readonly index: number;
  readonly alignment: number;
}

export interface AtomicTaggedPointerOptions {
  /** Default: `TaggedPointer.NULL`. */
  initial?: TaggedPointer | undefined;
  /** Default: `TaggedPointer`. For more tag bits, `TaggedPointer.aligned(bytes)`. */
  layout?: TagLayout | undefined;
}

/**
 * A tagged pointer in one shared word. Each operation takes effect at its one successful atomic
 * access. It does not own the block that it points to.
 */
export class AtomicTaggedPointer {
  private constructor(
    /** @internal */
    readonly words: Int32Array,
    /** @internal */
    readonly index: number,
    readonly layout: TagLayout,
  ) {}

  /** In a buffer of its own. */
  static create(options: AtomicTaggedPointerOptions = {}): AtomicTaggedPointer {
    const { initial = 0, layout = TaggedPointer } = checkOptions('AtomicTaggedPointer.create', options, {
      initial: true,
      layout: true,
    });
    const atomic = new AtomicTaggedPointer(new Int32Array(createSharedBuffer(4)), 0, layout);
    atomic.store(initial);
    return atomic;
  }

  /** The word at a byte address inside a block, as it is. It is valid until the block is freed. */
  static at(heap: Heap, address: number, layout: TagLayout = TaggedPointer): AtomicTaggedPointer {
    assertAddress(heap, address, 4);
    return new AtomicTaggedPointer(heap.words, address >> 2, layout);
  }

  static attach(shared: SharedTaggedPointer): AtomicTaggedPointer {
    assertHandle(shared, 'AtomicTaggedPointer');
    const { buffer, index, alignment } = shared;
    // With its length given, since a view that tracks a growable buffer is slow.
    const words = new Int32Array(buffer, 0, buffer.byteLength / 4);
    return new AtomicTaggedPointer(words, index, TaggedPointer.aligned(alignment));
  }

  /** Pass it to another thread, and `attach` there. */
  get shared(): SharedTaggedPointer {
    const buffer = this.words.buffer as SharedArrayBuffer;
    return { kind: 'AtomicTaggedPointer', buffer, index: this.index, alignment: this.layout.alignment };
  }

  load(): TaggedPointer {
    return Atomics.load(this.words, this.index);
  }

  loadPointer(): number {
    return this.layout.pointerOf(this.load());
  }

  loadTag(): number {
    return this.layout.tagOf(this.load());
  }

  store(next: TaggedPointer): void {
    Atomics.store(this.words, this.index, this.layout.checkWord(next));
  }

  /** Returns the previous word. */
  swap(next: TaggedPointer): TaggedPointer {
    return Atomics.exchange(this.words, this.index, this.layout.checkWord(next));
  }

  /** Writes `next` if both pointer and tag are as in `expected`. Returns the word that was there. */
  compareExchange(expected: TaggedPointer, next: TaggedPointer): TaggedPointer {
    const { layout } = this;
    return Atomics.compareExchange(
      this.words,
      this.index,
      layout.checkWord(expected),
      layout.checkWord(next),
    );
  }

  /** As `compareExchange`, returning whether it wrote. */
  compareAndSet(expected: TaggedPointer, next: TaggedPointer): boolean {
    return this.compareExchange(expected, next) === expected;
  }

  /** Replaces the tag and keeps the pointer. Returns the previous word. */
  setTag(tag: number): TaggedPointer {
    return this.replaceBits(this.layout.maxTag, this.layout.checkTag(tag));
  }

  /** Replaces the pointer and keeps the tag. Returns the previous word. */
  setPointer(pointer: number): TaggedPointer {
    return this.replaceBits(~this.layout.maxTag, this.layout.checkPointer(pointer));
  }

  /** Sets these bits of the tag. Returns the previous word. */
  setTagBits(bits: number): TaggedPointer {
    return Atomics.or(this.words, this.index, this.layout.checkTag(bits));
  }

  /** Clears these bits of the tag. Returns the previous word. */
  clearTagBits(bits: number): TaggedPointer {
    return Atomics.and(this.words, this.index, ~this.layout.checkTag(bits));
  }

  private replaceBits(mask: number, bits: number): TaggedPointer {
    for (let current = this.load(); ; ) {
      // Takes effect here.
      const seen = Atomics.compareExchange(this.words, this.index, current, (current & ~mask) | bits);
      if (seen === current) return current;
      current = seen;
    }
  }
}

printSummary(AtomicTaggedPointer, (atomic) => ({ word: atomic.load() }));
