// A pool of blocks on a lock-free stack. While one thread is about to pop A and make B the head,
// another pops A and B and pushes A back. The first still finds A, and puts the live B on the list.
import { sharedWords } from './parts/slots.mjs';

// The head is a block's number, with room above it for a count of changes.
const BLOCK = 0xffff;
const CHANGE = 0;

export default {
  name: 'aba-free-list',
  kind: 'allocator',
  create({ capacity, valueSize }) {
    // Word 0 is the head, and word n the block after block n.
    const links = sharedWords(capacity + 1);
    for (let block = 0; block < capacity; block++) links[block] = block + 1;
    return { links, bytes: new Uint8Array(new SharedArrayBuffer((capacity + 1) * valueSize)) };
  },
  attach({ links, bytes }, { valueSize }) {
    const swing = (head, block) =>
      Atomics.compareExchange(links, 0, head, ((head & ~BLOCK) + CHANGE) | block) === head;
    return {
      allocate() {
        for (;;) {
          const head = Atomics.load(links, 0);
          if ((head & BLOCK) === 0) return undefined;
          if (swing(head, Atomics.load(links, head & BLOCK))) return head & BLOCK;
        }
      },
      release(block) {
        for (;;) {
          const head = Atomics.load(links, 0);
          Atomics.store(links, block, head & BLOCK);
          if (swing(head, block)) return;
        }
      },
      write: (block, source, length) => bytes.set(source.subarray(0, length), block * valueSize),
      read: (block, index) => bytes[block * valueSize + index],
    };
  },
};
