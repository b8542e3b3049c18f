import { dispose } from '../disposable.js';
import { ReleasedError } from '../errors.js';
import { assertAddress } from '../memory/address.js';
import type { Heap } from '../memory/heap.js';
import { printSummary } from '../printing.js';
import { AtomicTaggedPointer } from '../tagged/atomic-tagged-pointer.js';
import { TaggedPointer } from '../tagged/tagged-pointer.js';
import { HAZARD } from './hazard-slots.js';

/** Where a pointer is published: an atomic tagged pointer, or the byte address of a word in a block. */
export type Link = AtomicTaggedPointer | number;

/** Keeps one block at a time from being freed. It may be reused, and held across `await`. */
export class Shield {
  private readonly words: Int32Array;
  /** @internal Its place among its handle's shields. */
  index = 0;
  private current = 0;

  /** @internal */
  constructor(
    private readonly heap: Heap,
    /** @internal Its hazard slot, or 0 once it is released. */
    public slot: number,
    private readonly onRelease: (shield: Shield) => void,
  ) {
    this.words = heap.words;
  }

  /** The block that it protects, or 0. */
  get pointer(): number {
    return this.current;
  }

  get released(): boolean {
    return this.slot === 0;
  }

  /**
   * Reads a link and protects the block that it points to, in place of the one before. Returns the
   * link's word, tag included. The block that holds the link must itself be safe from being freed.
   */
  protect(link: Link): TaggedPointer {
    this.check(link);
    for (let word = this.read(link); ; ) {
      this.announce(link, word);
      // Takes effect here. Whoever unlinks the block later will find the hazard.
      const again = this.read(link);
      if (again === word) return word;
      word = again;
    }
  }

  /** One attempt: protects the block of `expected` if the link still holds that word. Otherwise it protects nothing. */
  tryProtect(link: Link, expected: TaggedPointer): boolean {
    this.check(link);
    this.announce(link, TaggedPointer.checkWord(expected));
    // Takes effect here.
    if (this.read(link) === expected) return true;
    this.clear();
    return false;
  }

  /** Protects nothing, and keeps its slot for the next use. */
  clear(): void {
    this.assertHeld();
    this.publish(0);
  }

  /** Ends its protection and gives its slot back. A second call throws. */
  release(): void {
    this.assertHeld();
    this.onRelease(this);
    this.slot = 0;
    this.current = 0;
  }

  [dispose](): void {
    if (!this.released) this.release();
  }

  private read(link: Link): TaggedPointer {
    return typeof link === 'number' ? Atomics.load(this.words, link >> 2) : link.load();
  }

  private announce(link: Link, word: TaggedPointer): void {
    const pointer = (typeof link === 'number' ? TaggedPointer : link.layout).pointerOf(word);
    // Sentinels are negative, and are no blocks.
    this.publish(Math.max(pointer, 0));
  }

  private publish(pointer: number): void {
    if (pointer === this.current) return;
    this.current = pointer;
    Atomics.store(this.words, this.slot + HAZARD, pointer);
  }

  private check(link: Link): void {
    this.assertHeld();
    if (typeof link === 'number') assertAddress(this.heap, link, 4);
    else if (!(link instanceof AtomicTaggedPointer)) {
      throw new TypeError(
        'a shield reads an `AtomicTaggedPointer`, or the byte address of a word in a block',
      );
    }
  }

  private assertHeld(): void {
    if (this.released) throw new ReleasedError('this shield is released');
  }
}

printSummary(Shield, () => ({}));
