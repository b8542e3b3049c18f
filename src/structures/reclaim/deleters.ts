// A function cannot cross threads, so a block with a deleter waits in a private queue, in no shared list.
import { ReleasedError } from '../errors.js';
import { FREED, PENDING, PENDING_BYTES } from '../memory/layout.js';
import { forgetAtExit, type Holding, releaseAtExit } from '../memory/turn.js';
import type { Epochs } from './epochs.js';

/** Called in place of `heap.free` once no pin can see the block, which is still allocated and whole. */
export type Deleter = (pointer: number) => void;

interface Waiting {
  readonly pointer: number;
  readonly deleter: Deleter;
  readonly stamp: number;
  readonly bytes: number;
  next: Waiting | undefined;
}

/** @internal The blocks that one handle has retired with a deleter, oldest first. */
export class Deleters implements Holding {
  private first: Waiting | undefined = undefined;
  private last: Waiting | undefined = undefined;
  private readonly pointers = new Set<number>();
  private bytes = 0;
  private running = false;

  constructor(private readonly epochs: Epochs) {}

  get isEmpty(): boolean {
    return this.first === undefined;
  }

  /** Whether enough waits for a collection to be worth its cost. */
  get isDue(): boolean {
    const { retireBatch, heap } = this.epochs.shared;
    return this.pointers.size >= retireBatch || this.bytes >= heap.layout.maxBytes >>> 6;
  }

  assertAbsent(pointer: number): void {
    if (this.pointers.has(pointer)) throw new ReleasedError(`the block ${pointer} is retired already`);
  }

  add(pointer: number, deleter: Deleter): void {
    if (typeof deleter !== 'function') throw new TypeError('a deleter must be a function');
    const { heap, epoch } = this.epochs;
    heap.assertLive(pointer);
    const waiting = { pointer, deleter, stamp: epoch, bytes: heap.footprintOf(pointer), next: undefined };
    this.count(waiting, 1);
    this.pointers.add(pointer);
    if (this.last) this.last.next = waiting;
    else {
      this.first = waiting;
      releaseAtExit(this);
    }
    this.last = waiting;
  }

  /** Calls each deleter whose time has come. Returns whether there was one. */
  run(): boolean {
    // A deleter may retire more, and a long chain of them must not nest.
    if (this.running) return false;
    const before = this.first;
    this.running = true;
    try {
      while (this.first !== undefined && this.epochs.hasPassed(this.first.stamp)) {
        const { pointer, deleter } = this.shift(this.first, true);
        deleter(pointer);
      }
    } finally {
      this.running = false;
    }
    return this.first !== before;
  }

  /** Calls the deleters that pins allow. Other threads free the remaining blocks, without their deleters. */
  finish(): void {
    if (this.isEmpty) return;
    try {
      this.epochs.flush();
    } finally {
      while (this.first !== undefined) this.epochs.retire(this.shift(this.first, false).pointer);
    }
  }

  releaseAtExit(): void {
    this.finish();
  }

  private shift(first: Waiting, freed: boolean): Waiting {
    this.count(first, -1, Number(freed));
    this.pointers.delete(first.pointer);
    this.first = first.next;
    if (this.first === undefined) {
      this.last = undefined;
      forgetAtExit(this);
    }
    return first;
  }

  /** Keeps the heap's counters, which all threads read, in step with the queue. */
  private count({ bytes }: Waiting, change: number, freed = 0): void {
    const { heap } = this.epochs;
    heap.slot.open();
    const { base } = heap.slot;
    // Plain writes are enough: a slot's counters belong to its holder.
    heap.words[base + PENDING] += change;
    heap.words[base + PENDING_BYTES] += change * bytes;
    heap.words[base + FREED] += freed;
    heap.slot.done();
    this.bytes += change * bytes;
  }
}
