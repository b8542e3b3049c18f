// Values in boxes that must be reclaimed, for the maps whose bug lies in when they are.
import { sharedWords } from './slots.mjs';

const BOXES_OF_A_THREAD = 64;
const POISON = -1;

export function createBoxes({ capacity, threads }) {
  return {
    keys: sharedWords(capacity),
    pointers: sharedWords(capacity),
    contents: sharedWords(1 + threads * BOXES_OF_A_THREAD),
  };
}

/** One thread's allocator. Box 0 stands for no value. */
export function attachBoxes({ contents }, thread) {
  const freed = [];
  let unused = 1 + thread * BOXES_OF_A_THREAD;
  return {
    box(value) {
      if (value === 0) return 0;
      const box = freed.pop() ?? unused++;
      Atomics.store(contents, box, value);
      return box;
    },
    open: (box) => Atomics.load(contents, box),
    free(box) {
      Atomics.store(contents, box, POISON);
      freed.push(box);
    },
  };
}
