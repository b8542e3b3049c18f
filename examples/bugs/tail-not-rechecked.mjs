// A Michael-Scott queue whose enqueue does not check that the tail is still the tail. By then the node
// may have been dequeued and reused, and the new item hangs on a node that is not in the queue yet.
import { sharedWords } from './parts/slots.mjs';

// A pointer holds a node in its low 16 bits, and a count of its changes above them. Node 0 is null.
const [HEAD, TAIL, FREE, USED] = [0, 1, 2, 3];
const nodeOf = (pointer) => pointer & 0xffff;

function swing(words, at, from, node) {
  return Atomics.compareExchange(words, at, from, ((from & ~0xffff) + 0x10000) | node) === from;
}

export default {
  name: 'tail-not-rechecked',
  kind: 'queue',
  create({ capacity, threads }) {
    const [next, values, spare] = [0, 1, 2].map(() => sharedWords(capacity + 2 * threads + 2));
    return { ends: sharedWords(4).fill(1).fill(0, FREE, USED), next, values, spare };
  },
  attach({ ends, next, values, spare }) {
    function allocate() {
      for (;;) {
        const top = Atomics.load(ends, FREE);
        if (nodeOf(top) === 0) return Atomics.add(ends, USED, 1) + 1;
        if (swing(ends, FREE, top, Atomics.load(spare, nodeOf(top)))) return nodeOf(top);
      }
    }

    function free(node) {
      for (;;) {
        const top = Atomics.load(ends, FREE);
        Atomics.store(spare, node, nodeOf(top));
        if (swing(ends, FREE, top, node)) return;
      }
    }

    return {
      enqueue(value) {
        const node = allocate();
        Atomics.store(values, node, value);
        Atomics.and(next, node, ~0xffff);
        for (;;) {
          const tail = Atomics.load(ends, TAIL);
          const after = Atomics.load(next, nodeOf(tail));
          // Mend: const after = Atomics.load(next, nodeOf(tail)); if (tail !== Atomics.load(ends, TAIL)) continue;
          const linked = nodeOf(after) === 0 && swing(next, nodeOf(tail), after, node);
          if (linked || nodeOf(after) !== 0) swing(ends, TAIL, tail, linked ? node : nodeOf(after));
          if (linked) return;
        }
      },
      dequeue() {
        for (;;) {
          const [head, tail] = [Atomics.load(ends, HEAD), Atomics.load(ends, TAIL)];
          const first = nodeOf(Atomics.load(next, nodeOf(head)));
          if (head !== Atomics.load(ends, HEAD)) continue;
          if (first === 0) return undefined;
          const value = Atomics.load(values, first);
          if (nodeOf(head) === nodeOf(tail)) swing(ends, TAIL, tail, first);
          else if (swing(ends, HEAD, head, first)) {
            free(nodeOf(head));
            return value;
          }
        }
      },
    };
  },
};
