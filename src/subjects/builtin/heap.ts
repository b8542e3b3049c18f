import { Heap, type SharedHeap } from '../../structures/memory/heap.js';
import { SharedBytes } from '../../structures/ring/shared-bytes.js';
import { type AllocatorOperations, type CreateContext, defineSubject } from '../contract/index.js';

/** The first room of an extendable buffer, which then doubles. */
const FIRST_ROOM = 64;
/** From here on, a move is worth a view, to use the fastest copy. */
const LONG_MOVE = 1024;

function create({ purpose, threads, capacity, valueSize }: CreateContext): SharedHeap {
  const heap = Heap.create({
    // A small heap has small pages, so that a short program refills and drains caches.
    maxBytes:
      purpose === 'check' ? 4096 * threads + 4096 : capacity * valueSize > 2 ** 28 ? 2 ** 31 : 2 ** 30,
    threads: threads + 1,
    poison: purpose !== 'run',
  });
  heap.close();
  return heap.shared;
}

/** A buffer that grows as Rust's `Vec` does: nothing until the first write, then twice the room at each move. */
class Vec {
  private pointer: number | undefined = undefined;
  private room = 0;
  private length = 0;

  constructor(
    private readonly heap: Heap,
    private readonly memory: SharedBytes,
  ) {}

  append(source: Uint8Array, length: number): boolean {
    if (this.length + length > this.room && !this.grow(this.length + length)) return false;
    this.memory.copy((this.pointer ?? 0) + this.length, source, length);
    this.length += length;
    return true;
  }

  /** Hands the block over, and starts again empty. */
  take(): number | undefined {
    const pointer = this.pointer ?? this.heap.tryAllocate(0);
    this.pointer = undefined;
    this.room = this.length = 0;
    return pointer;
  }

  private grow(needed: number): boolean {
    const { heap, memory, pointer: old, length } = this;
    const room = Math.max(FIRST_ROOM, 2 * this.room, needed);
    const pointer = heap.tryAllocate(room);
    if (pointer === undefined) return false;
    if (old !== undefined) {
      if (length < LONG_MOVE) memory.bytes.copyWithin(pointer, old, old + length);
      else memory.copy(pointer, memory.bytes.subarray(old, old + length), length);
      heap.free(old);
    }
    this.pointer = pointer;
    // A large block is rounded up to whole pages, which spares moves.
    this.room = room < LONG_MOVE ? room : heap.sizeOf(pointer);
    return true;
  }
}

/** Empties the caches after each call. A short program never fills them, so threads would not meet at a slab. */
function withoutCaching(heap: Heap, operations: AllocatorOperations): AllocatorOperations {
  return {
    ...operations,
    allocate(size) {
      const pointer = operations.allocate(size);
      heap.trim();
      return pointer;
    },
    release(pointer) {
      operations.release(pointer);
      heap.trim();
    },
  };
}

export default defineSubject({
  name: 'heap',
  kind: 'allocator',
  description: 'Heap: the general allocator, with size classes and per-thread caches',
  create,
  attach(shared: SharedHeap, { thread, purpose, seed }): AllocatorOperations {
    const heap = Heap.attach(shared, { owner: thread });
    const memory = new SharedBytes(shared.buffer);
    const { bytes } = memory;
    const vec = new Vec(heap, memory);
    const operations: AllocatorOperations = {
      allocate: (size) => heap.tryAllocate(size),
      write: (pointer, source, length) => memory.copy(pointer, source, length),
      read: (pointer, index) => bytes[pointer + index],
      release: (pointer) => heap.free(pointer),
      begin() {},
      append: (source, length) => vec.append(source, length),
      finalize: () => vec.take(),
      stats: () => ({ bytesInUse: heap.stats().bytesInUse }),
      recover: (dead) => void heap.recover(dead),
      close: () => heap.close(),
    };
    return purpose === 'check' && seed % 2 === 1 ? withoutCaching(heap, operations) : operations;
  },
});
