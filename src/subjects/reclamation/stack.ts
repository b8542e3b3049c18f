// Treiber's stack. Its root is the pointer to the top node:
//
//   node: [ next ][ value ]
//
// Plain accesses to a node are enough: it is written before the CAS that publishes it, and never again.
import { type CustomSubject, defineSubject } from '../contract/index.js';
import { STACK_OPERATIONS, StackModel } from '../stack-model.js';
import { attachScheme, createRooted, type Rooted, type Scheme, unpoisoned } from './scheme.js';

const NEXT = 0;
const VALUE = 1;

function stackAt(root: number, scheme: Scheme) {
  const { heap, stats, recover, close } = scheme;
  const { words } = heap;
  const reader = scheme.reader();
  const swing = (from: number, to: number) => Atomics.compareExchange(words, root >> 2, from, to) === from;

  function push(value: number): void {
    const node = heap.allocate(8);
    words[(node >> 2) + VALUE] = value;
    for (;;) {
      const top = Atomics.load(words, root >> 2);
      words[(node >> 2) + NEXT] = top;
      // Takes effect here.
      if (swing(top, node)) return;
    }
  }

  function pop(): number | undefined {
    for (let top = reader.protect(root); top !== 0; top = reader.protect(root)) {
      const value = unpoisoned(words[(top >> 2) + VALUE]);
      // Takes effect here. A protected node is not reused, so it cannot have left and come back.
      if (!swing(top, words[(top >> 2) + NEXT])) continue;
      reader.finish();
      scheme.retire(top);
      return value;
    }
    reader.finish();
    return undefined;
  }

  function peek(): number | undefined {
    // Takes effect here.
    const top = reader.protect(root);
    const value = top === 0 ? undefined : unpoisoned(words[(top >> 2) + VALUE]);
    reader.finish();
    return value;
  }

  return { push, pop, peek, stats, recover, close };
}

/** The subject that checks a scheme, through a stack whose nodes it frees. */
export function stackSubject(name: 'epochs' | 'hazards', description: string): CustomSubject<Rooted> {
  return defineSubject<Rooted>({
    name,
    kind: 'custom',
    description,
    model: StackModel,
    operations: STACK_OPERATIONS,
    create: (context) => createRooted(name, 4, context),
    attach: (shared, { thread }) => stackAt(shared.root, attachScheme(shared, thread)),
  });
}
