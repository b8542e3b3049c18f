// A ring between one producer and one consumer, with a guard word before each item. The consumer
// clears the guard before it has read the item, so on a full ring the producer can overwrite it.
import { sharedWords } from './parts/slots.mjs';

export default {
  name: 'ring-guard-released-early',
  kind: 'queue',
  roles: [
    { name: 'producer', operations: ['enqueue'], maxThreads: 1 },
    { name: 'consumer', operations: ['dequeue'], maxThreads: 1 },
  ],
  create: ({ capacity }) => sharedWords(2 * capacity),
  attach(ring) {
    let guard = 0;
    return {
      enqueue(value) {
        if (Atomics.load(ring, guard) === 1) return false;
        ring[guard + 1] = value;
        Atomics.store(ring, guard, 1);
        guard = (guard + 2) % ring.length;
        return true;
      },
      dequeue() {
        if (Atomics.load(ring, guard) === 0) return undefined;
        const [, value] = [Atomics.store(ring, guard, 0), ring[guard + 1]];
        // Mend: const [value] = [ring[guard + 1], Atomics.store(ring, guard, 0)];
        guard = (guard + 2) % ring.length;
        return value;
      },
    };
  },
};
