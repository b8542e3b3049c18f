import { Hazards } from '../../structures/hazards/index.js';
import { Epochs, Heap, RingAllocator } from '../../structures/index.js';
import { HEAP, type Primitive } from './primitive.js';

/** Allocation and reclamation. */
export const MEMORY: Record<string, Primitive> = {
  pin: {
    description: 'Epochs: pin and release',
    prepare() {
      const epochs = Epochs.create(HEAP);
      return (count) => {
        let sum = 0;
        for (let i = 0; i < count; i++) {
          const guard = epochs.pin();
          if (epochs.isPinned) sum++;
          guard.release();
        }
        return sum;
      };
    },
  },
  'pin-nested': {
    description: 'Epochs: pin and release inside another pin',
    prepare() {
      const epochs = Epochs.create(HEAP);
      epochs.pin();
      return (count) => {
        let sum = 0;
        for (let i = 0; i < count; i++) {
          const guard = epochs.pin();
          if (epochs.isPinned) sum++;
          guard.release();
        }
        return sum;
      };
    },
  },
  protect: {
    description: 'Hazards: protect and clear',
    prepare() {
      const hazards = Hazards.create(HEAP);
      const link = hazards.heap.allocate(4);
      hazards.heap.words[link >> 2] = hazards.heap.allocate(16);
      const shield = hazards.shield();
      return (count) => {
        let sum = 0;
        for (let i = 0; i < count; i++) {
          sum ^= shield.protect(link);
          shield.clear();
        }
        return sum;
      };
    },
  },
  shield: {
    description: 'Hazards: take a shield and release it',
    prepare() {
      const hazards = Hazards.create(HEAP);
      return (count) => {
        let sum = 0;
        for (let i = 0; i < count; i++) {
          const shield = hazards.shield();
          shield.release();
          if (shield.released) sum++;
        }
        return sum;
      };
    },
  },
  allocate: {
    description: 'Heap: allocate 64 bytes and free them',
    prepare() {
      const heap = Heap.create(HEAP);
      return (count) => {
        let sum = 0;
        for (let i = 0; i < count; i++) {
          const block = heap.allocate(64);
          heap.free(block);
          sum ^= block;
        }
        return sum;
      };
    },
  },
  'allocate-ring': {
    description: 'RingAllocator: allocate 64 bytes and release them',
    prepare() {
      const ring = RingAllocator.create();
      return (count) => {
        let sum = 0;
        for (let i = 0; i < count; i++) {
          const offset = ring.allocate(64) as number;
          ring.release(offset);
          sum ^= offset;
        }
        return sum;
      };
    },
  },
  'retire-epochs': {
    description: 'Epochs: allocate 64 bytes and retire them, collection included',
    prepare() {
      const epochs = Epochs.create(HEAP);
      return (count) => {
        let sum = 0;
        for (let i = 0; i < count; i++) {
          const block = epochs.heap.allocate(64);
          epochs.retire(block);
          sum ^= block;
        }
        return sum;
      };
    },
  },
  'retire-hazards': {
    description: 'Hazards: allocate 64 bytes and retire them, collection included',
    prepare() {
      const hazards = Hazards.create(HEAP);
      return (count) => {
        let sum = 0;
        for (let i = 0; i < count; i++) {
          const block = hazards.heap.allocate(64);
          hazards.retire(block);
          sum ^= block;
        }
        return sum;
      };
    },
  },
};
