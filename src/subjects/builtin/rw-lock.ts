import { type LockGuard, RwLock, type SharedRwLock } from '../../structures/sync/index.js';
import { defineSubject } from '../contract/index.js';

export default defineSubject<SharedRwLock, LockGuard>({
  name: 'rw-lock',
  kind: 'lock',
  description: 'RwLock: many readers, or one writer',
  create: () => RwLock.create().shared,
  attach(shared) {
    const lock = RwLock.attach(shared);
    return {
      lock: () => lock.write(),
      tryLock: () => lock.tryWrite(),
      unlock: (guard) => guard.release(),
      withLock: (body) => lock.withWrite(body),
      readLock: () => lock.read(),
      readUnlock: (guard) => guard.release(),
      withReadLock: (body) => lock.withRead(body),
    };
  },
});
