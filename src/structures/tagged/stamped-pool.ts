// A pool is a root block, and segments of slots that it allocates as it grows and never frees:
//
//   root:  [ free list: a stamped pointer, 2 words ][ slots carved ][ - ][ segment 0 ][ segment 1 ] ...
//   slot:  [ generation: 20 | live: 1 ][ next free slot + 1, or 0 ][ payload ... ]
//
// A slot stays a slot, so a stale pointer can always be looked at, and its generation gives it away.
// Every access is atomic, since a thread with a stale pointer may make one at any time.

import { dispose } from '../disposable.js';
import { OutOfMemoryError, ReleasedError } from '../errors.js';
import { HEADER_BYTES } from '../memory/block.js';
import { Heap, type SharedHeap } from '../memory/heap.js';
import { HEAP_OPTIONS, type HeapOptions } from '../memory/layout.js';
import type { AttachOptions } from '../memory/thread-slot.js';
import { assertHandle, checkOptions, type OptionNames, wholeNumber } from '../options.js';
import { printSummary } from '../printing.js';
import { AtomicStampedPointer } from './atomic-stamped-pointer.js';
import { type StampedFields, StampedPointer } from './stamped-pointer.js';

const CARVED = 2;
const SEGMENTS = 4;

const STATE = 0;
const NEXT = 1;
const PAYLOAD = 2;
const LIVE = 1;

const { LIMITS } = StampedPointer;
const MOST_SEGMENTS = LIMITS.segment + 1;
const MOST_SLOTS = MOST_SEGMENTS * (LIMITS.offset + 1);

/** A stamped pointer was used after its slot was freed, or is not from this pool. */
export class StalePointerError extends ReleasedError {
  override readonly name: string = 'StalePointerError';
}

export interface StampedPoolOptions extends HeapOptions, AttachOptions {
  /** The bytes in each slot, rounded up to a multiple of 8. */
  slotBytes: number;
  /** The most slots, up to 2^24. Memory is taken a 256th of it, or of the heap, at a time. Default: 2^20. */
  capacity?: number | undefined;
  /** The heap that holds the pool for as long as the heap lives. Without it, one is made from the other options. */
  heap?: Heap | undefined;
}

const OPTIONS: OptionNames<StampedPoolOptions> = {
  ...HEAP_OPTIONS,
  slotBytes: true,
  capacity: true,
  heap: true,
};

/** A cloneable handle to a `StampedPool`. Its fields are not part of the API. */
export interface SharedStampedPool {
  readonly kind: 'StampedPool';
  readonly heap: SharedHeap;
  readonly root: number;
  readonly slotBytes: number;
  readonly capacity: number;
}

/**
 * A lock-free pool of equal slots, named by stamped pointers. A freed slot is reused at once, with
 * no epochs or hazards: a pointer to its earlier life is detected instead.
 */
export class StampedPool {
  readonly slotBytes: number;
  readonly capacity: number;
  private readonly words: Int32Array;
  private readonly root: number;
  private readonly freeList: AtomicStampedPointer;
  private readonly slotWords: number;
  private readonly segmentSlots: number;

  private constructor(
    /** Pass it to another thread, and `attach` there. */
    readonly shared: SharedStampedPool,
    /** This thread's handle to the heap. */
    readonly heap: Heap,
  ) {
    this.slotBytes = shared.slotBytes;
    this.capacity = shared.capacity;
    this.words = heap.words;
    this.root = shared.root >> 2;
    this.freeList = AtomicStampedPointer.at(heap, shared.root);
    this.slotWords = PAYLOAD + shared.slotBytes / 4;
    this.segmentSlots = slotsPerSegment(shared, 4 * this.slotWords);
  }

  static create(given: StampedPoolOptions): StampedPool {
    const options = checkOptions('StampedPool.create', given, OPTIONS);
    const slotBytes = 8 * Math.ceil(wholeNumber('slotBytes', options.slotBytes, 1, 2 ** 24) / 8);
    const capacity = wholeNumber('capacity', options.capacity ?? 2 ** 20, 1, MOST_SLOTS);
    const heap = options.heap ? Heap.attach(options.heap.shared, options) : Heap.create(options);
    const root = heap.allocateZeroed(4 * (SEGMENTS + Math.min(capacity, MOST_SEGMENTS)));
    return new StampedPool({ kind: 'StampedPool', heap: heap.shared, root, slotBytes, capacity }, heap);
  }

  static attach(shared: SharedStampedPool, given: AttachOptions = {}): StampedPool {
    assertHandle(shared, 'StampedPool');
    const options = checkOptions('StampedPool.attach', given, OPTIONS);
    return new StampedPool(shared, Heap.attach(shared.heap, options));
  }

  /** A pointer to a slot, which is not cleared. Throws `OutOfMemoryError`. */
  allocate(): StampedPointer {
    const pointer = this.tryAllocate();
    if (pointer !== undefined) return pointer;
    const slots = Atomics.load(this.words, this.root + CARVED);
    const limit = slots === this.capacity ? 'capacity' : 'maxBytes';
    const { maxBytes } = this.heap.stats();
    throw new OutOfMemoryError(
      `no room for another slot: ${slots} of ${this.slotBytes} bytes are in use, in a pool of ${this.capacity} ` +
        `and a heap of ${maxBytes} bytes. Free one, or raise \`${limit}\`.`,
    );
  }

  /** As `allocate`, returning `undefined` when there is no room. */
  tryAllocate(): StampedPointer | undefined {
    this.heap.slot.assertOpen();
    // Carving never succeeds again once the pool is at capacity, so an empty list after it means full.
    const number = this.reuse() ?? this.carve() ?? this.reuse();
    if (number === undefined) return undefined;
    const slot = this.slotNumbered(number);
    // Generation 0 is left out, so that no pointer from a pool is null.
    const generation = (this.generationAt(slot) % LIMITS.generation) + 1;
    Atomics.store(this.words, slot + STATE, (generation << 1) | LIVE);
    return this.pointerTo(number, generation);
  }

  /** Frees a slot that any thread allocated. Throws `StalePointerError` if it is freed already. */
  free(pointer: StampedPointer): void {
    if (!this.tryFree(pointer)) throw staleError(pointer);
  }

  /** As `free`, returning whether it did. Of several threads that try with one pointer, one succeeds. */
  tryFree(pointer: StampedPointer): boolean {
    const { words, freeList } = this;
    const fields = StampedPointer.unpack(pointer);
    const slot = this.slotOf(fields);
    const freed = fields.generation << 1;
    const live = freed | LIVE;
    // Takes effect here.
    if (slot === 0 || Atomics.compareExchange(words, slot + STATE, live, freed) !== live) return false;
    const target = StampedPointer.targetOf(pointer);
    for (let head = freeList.load(); ; head = freeList.load()) {
      const next = StampedPointer.isNull(head) ? 0 : this.numberOf(StampedPointer.unpack(head)) + 1;
      Atomics.store(words, slot + NEXT, next);
      if (freeList.compareAndSet(head, target)) return true;
    }
  }

  /** Whether the slot is still in the life that the pointer names. Marks and stamps play no part. */
  isLive(pointer: StampedPointer): boolean {
    const fields = StampedPointer.unpack(pointer);
    return this.holds(this.slotOf(fields), fields);
  }

  /** The 32-bit word number `index` of the slot, or `undefined` if the pointer is stale. Safe beside a `free`. */
  load(pointer: StampedPointer, index: number): number | undefined {
    const fields = StampedPointer.unpack(pointer);
    const slot = this.slotOf(fields);
    const word = this.payloadWord(index);
    // Takes effect here, if the slot turns out to have been in the same life all along.
    const value = slot === 0 ? undefined : Atomics.load(this.words, slot + word);
    return this.holds(slot, fields) ? value : undefined;
  }

  /** Writes a 32-bit word of a slot that no other thread may free meanwhile. Throws `StalePointerError`. */
  store(pointer: StampedPointer, index: number, value: number): void {
    wholeNumber('a word', value, -(2 ** 31), 2 ** 31 - 1);
    Atomics.store(this.words, this.liveSlot(pointer) + this.payloadWord(index), value);
  }

  /** Where the slot's bytes lie in the heap. Throws `StalePointerError`. */
  addressOf(pointer: StampedPointer): number {
    return (this.liveSlot(pointer) + PAYLOAD) << 2;
  }

  /** A view of the slot's bytes, valid until it is freed. Throws `StalePointerError`. */
  view(pointer: StampedPointer): Uint8Array {
    const address = this.addressOf(pointer);
    return this.heap.bytes.subarray(address, address + this.slotBytes);
  }

  /** Ends this handle. Its slots stay allocated, and other handles go on. */
  close(): void {
    this.heap.close();
  }

  [dispose](): void {
    this.heap[dispose]();
  }

  private reuse(): number | undefined {
    const { freeList } = this;
    for (let head = freeList.load(); !StampedPointer.isNull(head); head = freeList.load()) {
      const number = this.numberOf(StampedPointer.unpack(head));
      const next = Atomics.load(this.words, this.slotNumbered(number) + NEXT) - 1;
      // With its generation in the head, a slot that comes back differs even if the stamp has wrapped.
      const rest =
        next < 0 ? StampedPointer.NULL : this.pointerTo(next, this.generationAt(this.slotNumbered(next)));
      // Takes effect here.
      if (freeList.compareAndSet(head, rest)) return number;
    }
    return undefined;
  }

  private carve(): number | undefined {
    const { words, root } = this;
    const most = Math.min(this.capacity, MOST_SEGMENTS * this.segmentSlots);
    for (let number = Atomics.load(words, root + CARVED); number < most; ) {
      if (!this.provide(Math.floor(number / this.segmentSlots))) return undefined;
      // Takes effect here.
      const seen = Atomics.compareExchange(words, root + CARVED, number, number + 1);
      if (seen === number) return number;
      number = seen;
    }
    return undefined;
  }

  /** Makes sure that a segment exists. Returns false when the heap has no room for it. */
  private provide(segment: number): boolean {
    const { words, heap } = this;
    const entry = this.root + SEGMENTS + segment;
    if (Atomics.load(words, entry) !== 0) return true;
    const length = this.segmentSlots * this.slotWords;
    const block = heap.tryAllocate(4 * length);
    if (block === undefined) return Atomics.load(words, entry) !== 0;
    // Plain writes are enough: the CAS below publishes them.
    for (let slot = 0; slot < length; slot += this.slotWords) words[(block >> 2) + slot + STATE] = 0;
    if (Atomics.compareExchange(words, entry, 0, block) !== 0) heap.free(block);
    return true;
  }

  /** The first word of the slot that a user's pointer names, or 0 if the pool has no such slot. */
  private slotOf(fields: StampedFields): number {
    this.heap.slot.assertOpen();
    const inPool = fields.offset < this.segmentSlots && this.numberOf(fields) < this.capacity;
    return inPool ? this.slotAt(fields.segment, fields.offset) : 0;
  }

  private slotNumbered(number: number): number {
    return this.slotAt(Math.floor(number / this.segmentSlots), number % this.segmentSlots);
  }

  private slotAt(segment: number, offset: number): number {
    const block = Atomics.load(this.words, this.root + SEGMENTS + segment);
    return block === 0 ? 0 : (block >> 2) + offset * this.slotWords;
  }

  private liveSlot(pointer: StampedPointer): number {
    const fields = StampedPointer.unpack(pointer);
    const slot = this.slotOf(fields);
    if (this.holds(slot, fields)) return slot;
    throw staleError(pointer);
  }

  private holds(slot: number, { generation }: StampedFields): boolean {
    return slot !== 0 && Atomics.load(this.words, slot + STATE) === ((generation << 1) | LIVE);
  }

  private generationAt(slot: number): number {
    return Atomics.load(this.words, slot + STATE) >> 1;
  }

  private payloadWord(index: number): number {
    return PAYLOAD + wholeNumber('index', index, 0, this.slotWords - PAYLOAD - 1);
  }

  private numberOf({ segment, offset }: StampedFields): number {
    return segment * this.segmentSlots + offset;
  }

  private pointerTo(number: number, generation: number): StampedPointer {
    const { segmentSlots } = this;
    return StampedPointer.of({
      generation,
      segment: Math.floor(number / segmentSlots),
      offset: number % segmentSlots,
    });
  }
}

/** A 256th of the capacity or, if the heap cannot hold that many slots, the whole pages that make a 256th of it. */
function slotsPerSegment({ capacity, heap }: SharedStampedPool, slotBytes: number): number {
  const { maxBytes, pageShift } = heap.layout;
  const pages = Math.ceil(Math.max(maxBytes / MOST_SEGMENTS, slotBytes + HEADER_BYTES) / 2 ** pageShift);
  const fit = Math.floor((pages * 2 ** pageShift - HEADER_BYTES) / slotBytes);
  return Math.min(fit, Math.ceil(capacity / MOST_SEGMENTS));
}

function staleError(pointer: StampedPointer): StalePointerError {
  if (StampedPointer.isNull(pointer)) return new StalePointerError('the pointer is null');
  const { segment, offset, generation } = StampedPointer.unpack(pointer);
  return new StalePointerError(
    `slot ${offset} of segment ${segment} is not in generation ${generation}: it was freed, or is not from this pool`,
  );
}

printSummary(StampedPool, ({ slotBytes, capacity }) => ({ slotBytes, capacity }));
