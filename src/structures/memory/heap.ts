import { dispose } from '../disposable.js';
import { OutOfMemoryError, ReleasedError } from '../errors.js';
import { assertHandle, checkOptions } from '../options.js';
import { printSummary } from '../printing.js';
import {
  CLASS_MASK,
  HEADER_BYTES,
  LARGE,
  LINK,
  LIVE,
  SIGNATURE,
  SIGNATURE_MASK,
  STATE_MASK,
  TAG,
} from './block.js';
import { Caches } from './caches.js';
import { BYTES, HEAP_OPTIONS, type HeapOptions, type Layout, layoutFor } from './layout.js';
import { Pages } from './pages.js';
import { describeShortage, type Waiting } from './shortage.js';
import { bytesOfClass, classOf } from './size-classes.js';
import { Slabs } from './slabs.js';
import { type AttachOptions, ThreadSlot } from './thread-slot.js';
import { createHeapBuffer, Views } from './views.js';

/** What a freed block is filled with. It reads as a pointer outside every heap. */
export const POISON = 0xdeadbee8 | 0;

/** A cloneable handle to a `Heap`. Its fields are not part of the API. */
export interface SharedHeap {
  readonly kind: 'Heap';
  readonly buffer: SharedArrayBuffer;
  readonly layout: Layout;
  readonly firstPages: number;
  readonly poison: boolean;
}

export interface HeapStats {
  /** Bytes in blocks that are allocated, their headers included. */
  bytesInUse: number;
  maxBytes: number;
}

/**
 * A lock-free general allocator over one shared buffer. Small blocks come from size classes through
 * per-thread caches, large ones from runs of pages. Any thread may free any block.
 */
export class Heap {
  /** The whole heap as 32-bit words: the block at `pointer` starts at `words[pointer / 4]`. */
  readonly words: Int32Array;
  /** @internal */
  readonly slot: ThreadSlot;
  /** @internal */
  readonly views: Views;
  /** @internal The era in which this handle last pinned. Its blocks are born in it. */
  era = 0;
  /** @internal The size of the latest allocation that was refused. */
  refusedBytes = 0;
  /** @internal Frees garbage, before an allocation is refused. */
  collect: (() => void) | undefined = undefined;
  /** @internal The garbage that this handle's structure keeps by itself. */
  waiting: (() => Waiting) | undefined = undefined;
  private readonly pages: Pages;
  private readonly caches: Caches;
  private readonly largestSmall: number;
  private byteView: Uint8Array | undefined = undefined;

  private constructor(
    /** Pass it to another thread, and `attach` there. */
    readonly shared: SharedHeap,
    options: AttachOptions,
  ) {
    const { buffer, layout } = shared;
    const views = new Views(buffer, layout, shared.firstPages);
    this.views = views;
    this.words = views.wordsFor(this);
    views.onChange(() => {
      this.byteView = undefined;
    });
    this.slot = new ThreadSlot(this.words, layout, options.owner);
    this.pages = new Pages(views, layout);
    this.caches = new Caches(views, layout, this.pages, new Slabs(views, layout, this.pages));
    this.largestSmall = bytesOfClass(layout.classCount - 1);
  }

  static create(given: HeapOptions & AttachOptions = {}): Heap {
    return Heap.make(checkOptions('Heap.create', given, HEAP_OPTIONS), false);
  }

  /** @internal A heap that takes memory as it needs it, for code that keeps to the rules of views.ts. */
  static createGrowing(options: HeapOptions & AttachOptions): Heap {
    return Heap.make(options, true);
  }

  private static make(options: HeapOptions & AttachOptions, grows: boolean): Heap {
    const layout = layoutFor(options);
    const poison = options.poison ?? false;
    const buffer = createHeapBuffer(layout, grows, poison);
    return new Heap(
      { kind: 'Heap', buffer, layout, firstPages: Views.pagesOf(buffer, layout), poison },
      options,
    );
  }

  static attach(shared: SharedHeap, given: AttachOptions = {}): Heap {
    assertHandle(shared, 'Heap');
    const options = checkOptions('Heap.attach', given, HEAP_OPTIONS);
    return new Heap(shared, options);
  }

  /** The whole heap as bytes: the block at `pointer` starts at `bytes[pointer]`. */
  get bytes(): Uint8Array {
    this.byteView ??= new Uint8Array(this.shared.buffer, 0, this.views.byteLength);
    return this.byteView;
  }

  /** A pointer to at least `size` bytes, aligned to 8 and not cleared. Throws `OutOfMemoryError`. */
  allocate(size: number): number {
    const pointer = this.tryAllocate(size);
    if (pointer !== undefined) return pointer;
    throw this.outOfMemory(size);
  }

  /** As `allocate`, with every byte 0. */
  allocateZeroed(size: number): number {
    const pointer = this.allocate(size);
    this.zero(pointer, size);
    return pointer;
  }

  /** @internal Clears a block that was just allocated for `size` bytes. */
  zero(pointer: number, size: number): void {
    if (size > this.largestSmall) this.pages.zero(this.pages.pageOf(pointer), this.pageCountOf(pointer));
    else this.words.fill(0, pointer >> 2, (pointer + size + 3) >> 2);
  }

  /** As `allocate`, returning `undefined` when there is no room. */
  tryAllocate(size: number): number | undefined {
    if (!(size >= 0 && Number.isInteger(size))) throw new RangeError(`cannot allocate ${size} bytes`);
    const { slot } = this;
    slot.open();
    const pointer = this.take(size) || this.takeScarce(size);
    slot.done();
    return pointer === 0 ? undefined : pointer;
  }

  /** Frees a block that any thread allocated. Throws `ReleasedError` if it is not allocated. */
  free(pointer: number): void {
    this.assertLive(pointer);
    this.slot.open();
    this.reclaim(pointer);
    this.slot.done();
  }

  /** The usable bytes of a block: at least as many as were asked for. */
  sizeOf(pointer: number): number {
    this.assertLive(pointer);
    return this.footprintOf(pointer) - HEADER_BYTES;
  }

  /** A view of a block's first `length` bytes, valid until the block is freed. */
  view(pointer: number, length: number = this.sizeOf(pointer)): Uint8Array {
    if (!(length >= 0 && length <= this.sizeOf(pointer))) {
      throw new RangeError(`the block has ${this.sizeOf(pointer)} bytes, not ${length}`);
    }
    return this.bytes.subarray(pointer, pointer + length);
  }

  /** Empties the caches of free blocks, so that their memory can serve any size. */
  trim(): void {
    const { slot, caches } = this;
    slot.open();
    caches.drain(slot.base);
    for (let index = slot.used - 1; index >= 0; index--) {
      if (!slot.ifFree(index, (base) => caches.drain(base))) caches.drainIfOpen(slot.baseOf(index));
    }
    slot.done();
  }

  /** Takes back the thread slots of a dead thread that attached as `owner`. Returns how many it held. */
  recover(owner: number): number {
    this.slot.assertOpen();
    return this.slot.eachOwnedBy(owner, (base) => this.caches.drain(base));
  }

  /** Exact when no other thread is allocating or freeing. */
  stats(): HeapStats {
    this.slot.assertOpen();
    return { bytesInUse: Math.max(0, this.slot.sum(BYTES)), maxBytes: this.shared.layout.maxBytes };
  }

  /** Ends this handle. Its blocks stay allocated, and other handles go on. */
  close(): void {
    this.slot.close();
  }

  [dispose](): void {
    if (!this.slot.isClosed) this.close();
  }

  /** @internal The error for a refusal of `size` bytes, which says what holds the memory. */
  outOfMemory(size: number): OutOfMemoryError {
    this.refusedBytes = size;
    const { pageShift, maxBytes } = this.shared.layout;
    if (this.views.refused) {
      return new OutOfMemoryError(
        `no room for ${size} bytes: the system refused to let a heap of ${this.views.byteLength} bytes grow ` +
          `towards its \`maxBytes\` of ${maxBytes}. Remove something, or let go of other structures.`,
      );
    }
    const { free, longest } = this.pages.survey();
    const shortage = {
      size,
      ...this.stats(),
      freeBytes: free * 2 ** pageShift,
      longestRun: longest * 2 ** pageShift,
    };
    return new OutOfMemoryError(describeShortage(shortage, this.slot, this.waiting?.()));
  }

  /** @internal */
  assertLive(pointer: number): void {
    this.views.catchUp();
    const tag = (pointer & ~7) === pointer ? this.words[(pointer >> 2) + TAG] : 0;
    if ((tag & (SIGNATURE_MASK | STATE_MASK)) === (SIGNATURE | LIVE)) return;
    throw new ReleasedError(
      `${pointer} is not an allocated block: it was freed or retired, or never allocated`,
    );
  }

  /** @internal The bytes that a block takes, live or retired, its header included. */
  footprintOf(pointer: number): number {
    // A plain read is enough: another thread may retire and stamp the block, but each tag keeps its class.
    const sizeClass = this.words[(pointer >> 2) + TAG] & CLASS_MASK;
    if (sizeClass !== LARGE) return bytesOfClass(sizeClass) + HEADER_BYTES;
    return this.pageCountOf(pointer) << this.shared.layout.pageShift;
  }

  /**
   * @internal Frees a live or retired block unchecked, while the thread slot is open. With `unused`,
   * the caller wrote no more than its first 128 bytes, so the rest need not be zeroed again.
   */
  reclaim(pointer: number, unused = false): void {
    const { words } = this;
    const { base } = this.slot;
    const at = pointer >> 2;
    const sizeClass = words[at + TAG] & CLASS_MASK;
    const footprint = this.footprintOf(pointer);
    if (this.shared.poison && !unused) words.fill(POISON, at, at + ((footprint - HEADER_BYTES) >> 2));
    words[at + TAG] = 0;
    // A plain write is enough, as wherever BYTES changes: other threads only add it up, for estimates.
    words[base + BYTES] -= footprint;
    if (sizeClass === LARGE) {
      const page = this.pages.pageOf(pointer);
      const count = this.pageCountOf(pointer);
      // A plain write is enough: a stale hint may lead a thread here, but neither value is a slab's anchor.
      words[this.shared.layout.anchors + page] = 0;
      this.pages.release(page, count, unused ? 1 : count);
      return;
    }
    this.caches.push(base, sizeClass, pointer, footprint);
  }

  /** @internal Frees the whole pages past `size` bytes of a block that no other thread uses, while the thread slot is open. */
  truncate(pointer: number, size: number): void {
    const { words } = this;
    const { anchors, pageShift } = this.shared.layout;
    if ((words[(pointer >> 2) + TAG] & CLASS_MASK) !== LARGE) return;
    const page = this.pages.pageOf(pointer);
    const kept = Math.ceil((size + HEADER_BYTES) / (1 << pageShift));
    const freed = this.pageCountOf(pointer) - kept;
    if (freed <= 0) return;
    words[anchors + page] = -kept;
    words[this.slot.base + BYTES] -= freed << pageShift;
    this.pages.release(page + kept, freed, freed);
  }

  private take(size: number): number {
    if (size > this.largestSmall) return this.takePages(size);
    const { base } = this.slot;
    const sizeClass = classOf(size);
    const pointer = this.caches.pop(base, sizeClass);
    if (pointer === 0) return 0;
    const { words } = this;
    words[(pointer >> 2) + LINK] = this.era;
    words[(pointer >> 2) + TAG] = SIGNATURE | LIVE | sizeClass;
    words[base + BYTES] += bytesOfClass(sizeClass) + HEADER_BYTES;
    return pointer;
  }

  /** As `take`, after freeing all that can be freed. With no page left, a block of up to twice the size has to do. */
  private takeScarce(size: number): number {
    this.collect?.();
    this.trim();
    let pointer = this.take(size);
    for (let larger = size; pointer === 0 && larger < Math.min(2 * size, this.largestSmall); ) {
      larger = bytesOfClass(classOf(larger) + 1);
      pointer = this.take(larger);
    }
    return pointer;
  }

  private takePages(size: number): number {
    const { anchors, pageShift } = this.shared.layout;
    const count = Math.ceil((size + HEADER_BYTES) / (1 << pageShift));
    const page = this.pages.claim(count);
    if (page < 0) return 0;
    const pointer = this.pages.firstBlockOf(page);
    // The anchor of a run holds its length, negated so that a stale hint never takes it for a slab.
    this.words[anchors + page] = -count;
    this.words[(pointer >> 2) + LINK] = this.era;
    this.words[(pointer >> 2) + TAG] = SIGNATURE | LIVE | LARGE;
    this.words[this.slot.base + BYTES] += count << pageShift;
    return pointer;
  }

  private pageCountOf(pointer: number): number {
    return -this.words[this.shared.layout.anchors + this.pages.pageOf(pointer)];
  }
}

printSummary(Heap, (heap) => heap.stats());
