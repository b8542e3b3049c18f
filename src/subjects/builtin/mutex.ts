import { type LockGuard, Mutex, type SharedMutex } from '../../structures/sync/index.js';
import { defineSubject } from '../contract/index.js';

export default defineSubject<SharedMutex, LockGuard>({
  name: 'mutex',
  kind: 'lock',
  description: 'Mutex: a waiter spins briefly, then sleeps',
  create: () => Mutex.create().shared,
  attach(shared) {
    const mutex = Mutex.attach(shared);
    return {
      lock: () => mutex.lock(),
      tryLock: () => mutex.tryLock(),
      unlock: (guard) => guard.release(),
      withLock: (body) => mutex.withLock(body),
    };
  },
});
