import { Heap } from '../../structures/index.js';
import {
  AtomicOption,
  AtomicStampedPointer,
  AtomicTaggedPointer,
  nanBoxing,
  StampedPointer,
  StampedPool,
  StuffedWord,
  TaggedBox,
  TaggedPointer,
} from '../../structures/tagged/index.js';
import { HEAP, type Primitive } from './primitive.js';

/** Tagged words. */
export const TAGGED: Record<string, Primitive> = {
  tag: {
    description: 'TaggedPointer: pack, and read pointer and tag',
    prepare() {
      return (count) => {
        let sum = 0;
        for (let i = 0; i < count; i++) {
          const word = TaggedPointer.of((i & 0xffff) << 3, i & 7);
          sum ^= TaggedPointer.pointerOf(word) - TaggedPointer.tagOf(word);
        }
        return sum;
      };
    },
  },
  'tag-atomic': {
    description: 'AtomicTaggedPointer: set the tag and keep the pointer',
    prepare() {
      const atomic = AtomicTaggedPointer.create({ initial: TaggedPointer.of(64) });
      return (count) => {
        let sum = 0;
        for (let i = 0; i < count; i++) sum ^= atomic.setTag(i & 7);
        return sum;
      };
    },
  },
  'tagged-box': {
    description: 'TaggedBox: box a number and take it out',
    prepare() {
      const heap = Heap.create(HEAP);
      return (count) => {
        let sum = 0;
        for (let i = 0; i < count; i++) sum += TaggedBox.create(heap, i & 7, i + 0.5).take();
        return sum;
      };
    },
  },
  'nan-box': {
    description: 'StuffedWord: NaN-box a number and read it',
    prepare() {
      return (count) => {
        let sum = 0;
        for (let i = 0; i < count; i++) sum += StuffedWord.ofOther(nanBoxing, i + 0.5).other as number;
        return sum;
      };
    },
  },
  stamp: {
    description: 'StampedPointer: pack, and read the stamp',
    prepare() {
      return (count) => {
        let sum = 0;
        for (let i = 0; i < count; i++)
          sum ^= StampedPointer.stampOf(
            StampedPointer.of({ stamp: i & 0xffff, generation: 1, offset: i & 0xff }),
          );
        return sum;
      };
    },
  },
  'stamp-atomic': {
    description: 'AtomicStampedPointer: load and compareAndSet',
    prepare() {
      const atomic = AtomicStampedPointer.create();
      const target = StampedPointer.of({ generation: 1 });
      return (count) => {
        let sum = 0;
        for (let i = 0; i < count; i++) if (atomic.compareAndSet(atomic.load(), target)) sum++;
        return sum;
      };
    },
  },
  'stamped-pool': {
    description: 'StampedPool: allocate a slot and free it',
    prepare() {
      const pool = StampedPool.create({ ...HEAP, slotBytes: 64 });
      return (count) => {
        let sum = 0;
        for (let i = 0; i < count; i++) if (pool.tryFree(pool.allocate())) sum++;
        return sum;
      };
    },
  },
  option: {
    description: 'AtomicOption: tryStore a small integer and take it',
    prepare() {
      const option = AtomicOption.create<number>(HEAP);
      return (count) => {
        let sum = 0;
        for (let i = 0; i < count; i++) {
          option.tryStore(i);
          sum ^= option.take() as number;
        }
        return sum;
      };
    },
  },
};
