import * as fc from 'fast-check';
import { defineSubject } from 'threadmill';

class Register {
  value = 0;
  swap(next: number) {
    const previous = this.value;
    this.value = next;
    return previous;
  }
}

// Its swap takes two steps. Of version 3's arbitraries, those of doubles need more than later ones do.
export default defineSubject({
  name: 'register',
  kind: 'custom',
  model: Register,
  operations: { swap: fc.tuple(fc.double({ min: 1, max: 9, noNaN: true })) },
  create: () => new SharedArrayBuffer(8),
  attach(shared: SharedArrayBuffer) {
    const words = new Float64Array(shared);
    return {
      swap(next: number) {
        const previous = words[0];
        words[0] = next;
        return previous;
      },
    };
  },
});
