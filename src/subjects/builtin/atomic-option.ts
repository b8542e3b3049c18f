import fc from 'fast-check';
import type { Plain } from '../../structures/index.js';
import { AtomicOption } from '../../structures/tagged/index.js';
import { defineSubject } from '../contract/index.js';
import { heapSettings } from '../heap-settings.js';

class Model {
  private value: Plain | undefined;

  isEmpty(): boolean {
    return this.value === undefined;
  }

  tryStore(value: Plain): boolean {
    const stored = this.isEmpty();
    if (stored) this.value = value;
    return stored;
  }

  store(value: Plain): void {
    this.value = value;
  }

  swap(value: Plain | undefined): Plain | undefined {
    const previous = this.value;
    this.value = value;
    return previous;
  }

  take(): Plain | undefined {
    return this.swap(undefined);
  }
}

// An integer lives in the word itself, and a string in a block that its taker frees.
const value = fc.tuple(fc.oneof(fc.nat(99), fc.nat(99).map(String)));

export default defineSubject({
  name: 'atomic-option',
  kind: 'custom',
  description: 'AtomicOption: a place for one value, whose ownership moves with it',
  model: Model,
  operations: { tryStore: value, store: value, swap: value, take: fc.tuple(), isEmpty: fc.tuple() },
  create(context) {
    const option = AtomicOption.create(heapSettings(context));
    option.close();
    return option.shared;
  },
  attach(shared, { thread }) {
    const option = AtomicOption.attach(shared, { owner: thread });
    return {
      isEmpty: () => option.isEmpty,
      tryStore: (next: Plain) => option.tryStore(next),
      store: (next: Plain) => option.store(next),
      swap: (next: Plain) => option.swap(next),
      take: () => option.take(),
      stats: () => option.heap.stats(),
      recover: (dead: number) => option.heap.recover(dead),
      close: () => option.close(),
    };
  },
});
