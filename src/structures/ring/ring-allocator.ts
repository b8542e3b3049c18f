import { isBytes } from '../bytes.js';
import { ReleasedError, StructureError } from '../errors.js';
import { checkOptions, type OptionNames, wholeNumber } from '../options.js';
import { printSummary } from '../printing.js';
import { createSharedBuffer } from '../shared-buffer.js';
import { type SharedHandle, wordsOf } from '../sync/handle.js';
import { ExtendableBuffer, FixedBuffer, FrozenBuffer } from './buffers.js';
import { Cursor } from './cursor.js';
import { liveGuard, release, releaseAll } from './guards.js';
import {
  ANONYMOUS,
  aligned,
  CURSOR,
  endOf,
  FIRST,
  FROZEN,
  freeUpTo,
  HEADER,
  HELD,
  infoIndex,
  MAX_BYTES,
} from './layout.js';
import { disown, own } from './ownership.js';
import { type Elements, type ElementType, RingVector } from './ring-vector.js';
import { SharedBytes } from './shared-bytes.js';

export type SharedRing = SharedHandle<'RingAllocator'>;

export interface RingAttachOptions {
  /** A number for this thread, such as its `threadId`, which lets `recover` tell whether it owned the ring. */
  owner?: number | undefined;
}

export interface RingOptions extends RingAttachOptions {
  /** The room in bytes, 1 MiB by default. Each buffer takes its size, rounded up to 8, and 8 bytes more. */
  capacity?: number;
}

/** What one handle has seen while it owned the ring. */
export interface RingStats {
  /** Bytes in buffers that are not released, with their headers. Only the owner can tell; others get 0. */
  bytesInUse: number;
  /** How often allocation went back to the start of the ring. */
  wraps: number;
  /** How often two free neighbours were joined to make room. */
  merges: number;
  /** How often there was no room. */
  clogs: number;
}

const OPTIONS: OptionNames<RingOptions> = { capacity: true, owner: true };
const DEFAULT_CAPACITY = 2 ** 20;
/** The value of `extended` while no extendable buffer is open. */
const NONE_OPEN = -1;

let localRing: RingAllocator | undefined;

/**
 * Allocates short-lived buffers in a circle of shared memory. One handle, the first to try, allocates;
 * any thread releases. Space is reused in order, so a buffer that is kept clogs the ring a lap later.
 */
export class RingAllocator {
  /** Send this to another thread, and `attach` it there. */
  readonly shared: SharedRing;
  /** The ring's whole memory. The buffer at `offset` starts at `bytes[offset]`. */
  readonly bytes: Uint8Array;
  /** The size of the largest buffer that the empty ring can give. */
  readonly capacity: number;
  /** @internal */
  readonly words: Int32Array;
  private readonly memory: SharedBytes;
  private readonly cursor: Cursor;
  /** The length of the open extendable buffer, which lies at the start of the window. */
  private extended = NONE_OPEN;

  private constructor(shared: SharedRing, owner: number | undefined) {
    this.words = wordsOf(shared, 'RingAllocator');
    this.shared = shared;
    this.memory = new SharedBytes(shared.buffer);
    this.bytes = this.memory.bytes;
    this.capacity = shared.buffer.byteLength - FIRST - 2 * HEADER;
    this.cursor = new Cursor(this.words, markOf(owner) ?? ANONYMOUS);
  }

  static create(options: RingOptions = {}): RingAllocator {
    const { capacity = DEFAULT_CAPACITY, owner } = checkOptions('RingAllocator.create', options, OPTIONS);
    wholeNumber('capacity', capacity, 1, MAX_BYTES);
    const buffer = createSharedBuffer(FIRST + aligned(capacity) + 2 * HEADER);
    const ring = new RingAllocator({ kind: 'RingAllocator', buffer }, owner);
    // Plain writes are enough: no other thread has the buffer yet.
    ring.words[CURSOR] = FIRST;
    ring.words[FIRST >> 2] = freeUpTo(buffer.byteLength);
    return ring;
  }

  static attach(shared: SharedRing, options?: RingAttachOptions): RingAllocator {
    return new RingAllocator(shared, checkOptions('RingAllocator.attach', options, OPTIONS).owner);
  }

  /** This thread's default ring. The first call creates it, and only that call can set its capacity. */
  static local(options?: RingOptions): RingAllocator {
    localRing ??= RingAllocator.create(options);
    if (options?.capacity !== undefined && options.capacity > localRing.capacity) {
      throw new RangeError(
        `this thread's default ring already exists, with a capacity of ${localRing.capacity}`,
      );
    }
    return localRing;
  }

  /** An empty buffer with room for `size` bytes, or `undefined` if the ring has no room now. */
  fixed(size: number): FixedBuffer | undefined {
    const offset = this.allocate(size);
    return offset === undefined ? undefined : new FixedBuffer(this, offset, 0);
  }

  /** An empty buffer that grows, or `undefined` if the ring has no room now for its first `size` bytes. */
  extendable(size = 0): ExtendableBuffer | undefined {
    return this.begin(size) ? new ExtendableBuffer(this) : undefined;
  }

  /** An empty vector with room for `capacity` elements of `type`, or `undefined` if the ring has no room now. */
  vector<View extends Elements>(type: ElementType<View>, capacity: number): RingVector<View> | undefined {
    wholeNumber('capacity', capacity, 0, Number.MAX_SAFE_INTEGER);
    const offset = this.allocate(capacity * elementSize(type));
    return offset === undefined ? undefined : new RingVector(this, type, offset, 0);
  }

  /** Takes over a buffer from `transfer`, `allocate` or `finalize`, on any thread. */
  adopt(offset: number): FixedBuffer {
    return new FixedBuffer(this, offset, this.claim(offset));
  }

  /** Takes over a clone that was transferred. */
  adoptFrozen(offset: number): FrozenBuffer {
    const guard = liveGuard(this.words, offset);
    if ((guard & FROZEN) === 0)
      throw new TypeError(`the buffer at offset ${offset} is not frozen: use adopt`);
    return new FrozenBuffer(this, offset, endOf(guard) - offset);
  }

  /** Takes over a vector of `type` that was transferred. */
  adoptVector<View extends Elements>(type: ElementType<View>, offset: number): RingVector<View> {
    const size = elementSize(type);
    return new RingVector(this, type, offset, Math.floor(this.claim(offset) / size));
  }

  /** The offset, a multiple of 8, of `size` bytes that are not cleared. `undefined` if the ring has no room now. */
  allocate(size: number): number | undefined {
    return this.reserve(size) ? this.cursor.take(size) : undefined;
  }

  /** The size of the buffer at `offset`. */
  sizeOf(offset: number): number {
    return endOf(liveGuard(this.words, offset)) - offset;
  }

  /** Copies the first `length` bytes of `source` to position `at` of the buffer at `offset`. */
  write(offset: number, source: Uint8Array, length = source.length, at = 0): void {
    const guard = liveGuard(this.words, offset);
    if ((guard & FROZEN) !== 0) throw new TypeError(`the buffer at offset ${offset} is frozen`);
    requireLength(source, length);
    if (at >>> 0 !== at || offset + at + length > endOf(guard))
      refuseWrite(length, at, endOf(guard) - offset);
    this.memory.copy(offset + at, source, length);
  }

  /** @internal `write` for a buffer object, which has checked all but the room. */
  tryWrite(offset: number, source: Uint8Array, at: number): boolean {
    const { length } = source;
    if (offset + at + length > endOf(liveGuard(this.words, offset))) return false;
    this.memory.copy(offset + at, source, length);
    return true;
  }

  /** Gives the buffer at `offset` back, or one clone of it if it is frozen. Any thread may call it. */
  release(offset: number): void {
    release(this.words, offset);
  }

  /** Releases the first `count` of `offsets`. Cheapest when they are in the order of their allocation. */
  releaseAll(offsets: ArrayLike<number>, count = offsets.length): void {
    wholeNumber('count', count, 0, offsets.length);
    releaseAll(this.words, offsets, count);
  }

  /** Opens an extendable buffer without an object. Returns false if there is no room now for `size` bytes. */
  begin(size = 0): boolean {
    if (!this.reserve(size)) return false;
    this.extended = 0;
    return true;
  }

  /** Adds the first `length` bytes of `source` to the open buffer. False, adding nothing, if there is no room now. */
  append(source: Uint8Array, length = source.length): boolean {
    const { cursor } = this;
    const before = this.openLength();
    requireLength(source, length);
    if (!cursor.fits(before + length) && !this.extend(before, before + length)) return false;
    this.memory.copy(cursor.position + HEADER + before, source, length);
    this.extended = before + length;
    return true;
  }

  /** Closes the open buffer, and returns its offset. */
  finalize(): number {
    const length = this.openLength();
    this.extended = NONE_OPEN;
    return this.cursor.take(length);
  }

  /** Drops the open buffer. */
  abandon(): void {
    this.openLength();
    this.extended = NONE_OPEN;
  }

  /** Stops allocating from this handle, so that another one can. Buffers that are in use stay valid. */
  disown(): void {
    if (this.extended !== NONE_OPEN) refuseWhileOpen();
    disown(this.cursor);
  }

  /**
   * Gives the ring up for an owner whose thread was killed, and must never run again. Given `owner`,
   * only if the ring's owner attached with that number. Returns 1 if it did, or else 0.
   */
  recover(owner?: number): number {
    return Number(this.cursor.recover(markOf(owner)));
  }

  /** Claims the ring and frees all its buffers, such as those that a killed thread held. Nobody may use one again. */
  reset(): void {
    if (this.extended !== NONE_OPEN) refuseWhileOpen();
    if (this.cursor.position === 0) own(this, this.cursor);
    this.cursor.reset();
  }

  /** Takes time in proportion to the number of buffers in the ring. */
  stats(): RingStats {
    const { wraps, merges, clogs } = this.cursor;
    return { bytesInUse: this.cursor.bytesInUse(), wraps, merges, clogs };
  }

  private reserve(size: number): boolean {
    if (size >>> 0 !== size) wholeNumber('size', size, 0, Number.MAX_SAFE_INTEGER);
    if (this.extended !== NONE_OPEN) refuseWhileOpen();
    return this.cursor.fits(size) || this.makeRoom(size);
  }

  private makeRoom(size: number): boolean {
    if (this.cursor.position === 0) own(this, this.cursor);
    return this.cursor.makeRoom(size);
  }

  private openLength(): number {
    if (this.extended === NONE_OPEN) throw new ReleasedError('no extendable buffer is open');
    return this.extended;
  }

  /** Makes room for the open buffer to reach `size`, and takes its bytes along if the window moves. */
  private extend(length: number, size: number): boolean {
    const from = this.cursor.position + HEADER;
    if (!this.cursor.makeRoom(size)) return false;
    const to = this.cursor.position + HEADER;
    // A plain copy is enough: both places are free space that the owner has taken back.
    if (to !== from) this.bytes.copyWithin(to, from, from + length);
    return true;
  }

  /** Marks a buffer as held by an object, and returns how many of its bytes were written. */
  private claim(offset: number): number {
    if ((liveGuard(this.words, offset) & FROZEN) !== 0) {
      throw new TypeError(`the buffer at offset ${offset} is frozen: use adoptFrozen`);
    }
    const written = Atomics.exchange(this.words, infoIndex(offset), HELD);
    if (written === HELD) throw new ReleasedError(`the buffer at offset ${offset} was already adopted`);
    return written;
  }
}

function markOf(owner: number | undefined): number | undefined {
  return owner === undefined ? undefined : ANONYMOUS + 1 + wholeNumber('owner', owner, 0, 2 ** 30);
}

function elementSize(type: ElementType<Elements>): number {
  if (!type?.BYTES_PER_ELEMENT) throw new TypeError('a vector needs a typed array class, such as Int32Array');
  return type.BYTES_PER_ELEMENT;
}

function requireLength(source: Uint8Array, length: number): void {
  if (!isBytes(source)) throw new TypeError('the source must be a Uint8Array');
  if (length >>> 0 !== length || length > source.length) wholeNumber('length', length, 0, source.length);
}

function refuseWrite(length: number, at: number, size: number): never {
  throw new RangeError(`${length} bytes at position ${at} do not fit a buffer of ${size}`);
}

function refuseWhileOpen(): never {
  throw new StructureError('an extendable buffer is open: finalize or release it first');
}

printSummary(RingAllocator, ({ capacity }) => ({ capacity }));
