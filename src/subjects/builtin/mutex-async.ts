import { type LockGuard, Mutex, type SharedMutex } from '../../structures/sync/index.js';
import { defineSubject } from '../contract/index.js';

export default defineSubject<SharedMutex, LockGuard>({
  name: 'mutex-async',
  kind: 'lock',
  description: 'Mutex, taken through promises',
  create: () => Mutex.create().shared,
  attach(shared) {
    const mutex = Mutex.attach(shared);
    return {
      lock: () => mutex.lockAsync(),
      unlock: (guard) => guard.release(),
      withLock: (body) => mutex.withLockAsync(body),
    };
  },
});
