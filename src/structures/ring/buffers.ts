// Objects around the ring's offset-based calls, which catch every use after release.

import { isBytes } from '../bytes.js';
import { freeze } from './guards.js';
import { HELD, infoIndex } from './layout.js';
import { Lease } from './lease.js';
import type { RingAllocator } from './ring-allocator.js';
import { fromUtf8, toUtf8 } from './utf8.js';

function bytesOf(data: Uint8Array | string): Uint8Array {
  if (typeof data === 'string') return toUtf8(data);
  if (isBytes(data)) return data;
  throw new TypeError('a buffer takes a Uint8Array or a string');
}

/** What fixed and frozen buffers have in common. */
abstract class ReadableBuffer extends Lease {
  /** @internal */
  protected abstract readonly offset: number;
  /** @internal */
  protected abstract written: number;

  /** How many bytes were written. */
  get length(): number {
    this.requireLive();
    return this.written;
  }

  /** The byte at `index`, counted from the end if negative, as on an array. */
  at(index: number): number | undefined {
    return this.window().at(index);
  }

  /** A copy of the bytes, in memory that is not shared. */
  toBytes(): Uint8Array {
    return this.window().slice();
  }

  /** The bytes, read as UTF-8. */
  text(): string {
    return fromUtf8(this.toBytes());
  }

  release(): void {
    this.end('released');
    this.ring.release(this.offset);
  }

  /** Plain accesses through this are safe: a buffer has one holder, or is frozen and has no writer. */
  protected window(): Uint8Array {
    return this.ring.bytes.subarray(this.offset, this.offset + this.length);
  }
}

/** A buffer of a set capacity, which one thread at a time holds. */
export class FixedBuffer extends ReadableBuffer {
  /** @internal */
  protected fate: string | undefined = undefined;

  /** @internal */
  constructor(
    /** @internal */
    protected readonly ring: RingAllocator,
    /** @internal */
    protected readonly offset: number,
    /** @internal */
    protected written: number,
  ) {
    super();
    // A plain write is enough: the word is the holder's.
    ring.words[infoIndex(offset)] = HELD;
  }

  /** The size that was asked for. */
  get capacity(): number {
    this.requireLive();
    return this.ring.sizeOf(this.offset);
  }

  /** How many more bytes fit. */
  get spare(): number {
    return this.capacity - this.written;
  }

  /** Adds bytes, or a string as UTF-8. Returns false, adding nothing, if they do not fit. */
  write(data: Uint8Array | string): boolean {
    const source = bytesOf(data);
    this.requireLive();
    if (!this.ring.tryWrite(this.offset, source, this.written)) return false;
    this.written += source.length;
    return true;
  }

  /** The bytes written, without a copy. The view is valid until this object gives the buffer up. */
  view(): Uint8Array {
    return this.window();
  }

  /** Turns this into a read-only buffer that can be cloned. */
  freeze(): FrozenBuffer {
    this.end('frozen');
    freeze(this.ring.words, this.offset, this.written);
    return new FrozenBuffer(this.ring, this.offset, this.written);
  }

  /** Gives the buffer up in return for its offset, which one thread passes to `adopt` or `release`. */
  transfer(): number {
    this.end('transferred');
    // A plain write is enough: handing the offset over publishes it.
    this.ring.words[infoIndex(this.offset)] = this.written;
    return this.offset;
  }
}

/** A `Uint8Array` without the ways to change it. */
export type ReadonlyBytes = Readonly<Omit<Uint8Array, 'set' | 'fill' | 'copyWithin' | 'reverse' | 'sort'>>;

/** One clone of a read-only buffer. The memory goes back to the ring with the last clone. */
export class FrozenBuffer extends ReadableBuffer {
  /** @internal */
  protected fate: string | undefined = undefined;

  /** @internal */
  constructor(
    /** @internal */
    protected readonly ring: RingAllocator,
    /** @internal */
    protected readonly offset: number,
    /** @internal */
    protected written: number,
  ) {
    super();
  }

  /** How many clones there are, on all threads, this one and those in transfer included. */
  get clones(): number {
    this.requireLive();
    return Atomics.load(this.ring.words, infoIndex(this.offset));
  }

  /** Another handle to the same bytes, with a release of its own. */
  clone(): FrozenBuffer {
    this.requireLive();
    Atomics.add(this.ring.words, infoIndex(this.offset), 1);
    return new FrozenBuffer(this.ring, this.offset, this.written);
  }

  /** The bytes, without a copy, valid until this clone is released. Only the compiler keeps it read-only. */
  view(): ReadonlyBytes {
    return this.window();
  }

  /** Gives this clone up in return for its offset, which one thread passes to `adoptFrozen` or `release`. */
  transfer(): number {
    this.end('transferred');
    return this.offset;
  }
}

/** A buffer that grows as it is written. The ring allocates nothing else until it is finalized or released. */
export class ExtendableBuffer extends Lease {
  private written = 0;
  /** @internal */
  protected fate: string | undefined = undefined;

  /** @internal */
  constructor(/** @internal */ protected readonly ring: RingAllocator) {
    super();
  }

  /** How many bytes were written. */
  get length(): number {
    this.requireLive();
    return this.written;
  }

  /** Adds bytes, or a string as UTF-8. Returns false, adding nothing, if the ring has no room now. */
  write(data: Uint8Array | string): boolean {
    this.requireLive();
    const source = bytesOf(data);
    if (!this.ring.append(source)) return false;
    this.written += source.length;
    return true;
  }

  /** Turns this into a fixed buffer of just the bytes written. */
  finalize(): FixedBuffer {
    this.end('finalized');
    return new FixedBuffer(this.ring, this.ring.finalize(), this.written);
  }

  release(): void {
    this.end('released');
    this.ring.abandon();
  }
}
