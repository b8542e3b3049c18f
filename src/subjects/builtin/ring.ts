import { RingAllocator, type SharedRing } from '../../structures/ring/index.js';
import { MAX_BYTES } from '../../structures/ring/layout.js';
import { type AllocatorOperations, type CreateContext, defineSubject } from '../contract/index.js';

const ANY_THREAD = ['write', 'read', 'release', 'releaseAll'];

function ringBytes({ purpose, capacity, valueSize }: CreateContext): number {
  // Room for two of the largest buffers makes a short program wrap, merge and clog. Otherwise there
  // is room for all, and for the gap that a buffer leaves when it does not fit before the end.
  const buffers = purpose === 'check' ? 2 : capacity + 1;
  return Math.min(buffers * (8 * Math.ceil(valueSize / 8) + 8), MAX_BYTES);
}

export default defineSubject({
  name: 'ring',
  kind: 'allocator',
  description: 'RingAllocator: one thread allocates in a circle, and any thread releases',
  roles: [
    { name: 'owner', operations: ['allocate', 'begin', 'append', 'finalize', ...ANY_THREAD], maxThreads: 1 },
    { name: 'releaser', operations: ANY_THREAD },
  ],
  create: (context: CreateContext) => RingAllocator.create({ capacity: ringBytes(context) }).shared,
  attach(shared: SharedRing): AllocatorOperations {
    const ring = RingAllocator.attach(shared);
    const { bytes } = ring;
    // The contract's `begin` cannot fail, so on a clogged ring the calls after it try again.
    let open = false;
    const begin = (): boolean => {
      open = ring.begin();
      return open;
    };
    return {
      allocate: (size) => ring.allocate(size),
      write: (offset, source, length) => ring.write(offset, source, length),
      read: (offset, index) => bytes[offset + index],
      release: (offset) => ring.release(offset),
      releaseAll: (offsets, count) => ring.releaseAll(offsets, count),
      begin,
      append: (source, length) => (open || begin()) && ring.append(source, length),
      finalize: () => (open || begin() ? ring.finalize() : undefined),
      stats() {
        const { bytesInUse, ...counters } = ring.stats();
        return { bytesInUse, counters };
      },
    };
  },
});
