import type { Primitive } from './primitive.js';

/** What everything else is built from, for scale. */
export const HARDWARE: Record<string, Primitive> = {
  loop: {
    description: 'The timing loop alone; every other row includes it',
    prepare() {
      return (count) => {
        let sum = 0;
        for (let i = 0; i < count; i++) sum ^= i;
        return sum;
      };
    },
  },
  'atomic-load': {
    description: 'Atomics.load',
    prepare() {
      const words = new Int32Array(new SharedArrayBuffer(8));
      return (count) => {
        let sum = 0;
        for (let i = 0; i < count; i++) sum ^= Atomics.load(words, 0);
        return sum;
      };
    },
  },
  'atomic-store': {
    description: 'Atomics.store',
    prepare() {
      const words = new Int32Array(new SharedArrayBuffer(8));
      return (count) => {
        let sum = 0;
        for (let i = 0; i < count; i++) sum ^= Atomics.store(words, 0, i);
        return sum;
      };
    },
  },
  'atomic-cas': {
    description: 'Atomics.compareExchange, succeeding',
    prepare() {
      const words = new Int32Array(new SharedArrayBuffer(8));
      return (count) => {
        let sum = 0;
        for (let i = 0; i < count; i++) sum ^= Atomics.compareExchange(words, 0, 0, 0);
        return sum;
      };
    },
  },
};
