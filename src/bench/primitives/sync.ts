import { Channel, Mutex, RwLock } from '../../structures/index.js';
import type { Primitive } from './primitive.js';

/** Locks and channels, without contention. */
export const SYNC: Record<string, Primitive> = {
  lock: {
    description: 'Mutex: lock and release',
    prepare() {
      const mutex = Mutex.create();
      return (count) => {
        let sum = 0;
        for (let i = 0; i < count; i++) {
          mutex.lock().release();
          sum++;
        }
        return sum;
      };
    },
  },
  'lock-read': {
    description: 'RwLock: take a read lock and release it',
    prepare() {
      const lock = RwLock.create();
      return (count) => {
        let sum = 0;
        for (let i = 0; i < count; i++) {
          lock.read().release();
          sum++;
        }
        return sum;
      };
    },
  },
  'lock-write': {
    description: 'RwLock: take the write lock and release it',
    prepare() {
      const lock = RwLock.create();
      return (count) => {
        let sum = 0;
        for (let i = 0; i < count; i++) {
          lock.write().release();
          sum++;
        }
        return sum;
      };
    },
  },
  channel: {
    description: 'Channel: send and receive',
    prepare() {
      const channel = Channel.create({ capacity: 64 });
      return (count) => {
        let sum = 0;
        for (let i = 0; i < count; i++) {
          channel.trySend(i);
          sum ^= channel.tryReceive() as number;
        }
        return sum;
      };
    },
  },
};
