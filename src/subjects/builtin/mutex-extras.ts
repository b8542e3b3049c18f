import fc from 'fast-check';
import { type LockGuard, Mutex, type SharedMutex } from '../../structures/sync/index.js';
import { defineSubject } from '../contract/index.js';

/** Long, so that only a modelled wait ever times out, and a schedule replays exactly. */
const TIMEOUT_MS = 60_000;

class Counter {
  count = 0;

  increment(): number {
    return ++this.count;
  }

  incrementByTrying(): number {
    return this.increment();
  }

  incrementWithTimeout(): number {
    return this.increment();
  }
}

export default defineSubject<{ mutex: SharedMutex; counter: SharedArrayBuffer }>({
  name: 'mutex-extras',
  kind: 'custom',
  description: 'Mutex, with timeouts, around a plain counter',
  onlyByName: true,
  model: Counter,
  operations: { increment: fc.tuple(), incrementByTrying: fc.tuple(), incrementWithTimeout: fc.tuple() },
  create: () => ({ mutex: Mutex.create().shared, counter: new SharedArrayBuffer(4) }),
  attach(shared) {
    const mutex = Mutex.attach(shared.mutex);
    const counter = new Int32Array(shared.counter);
    function incrementUnder(lock: () => LockGuard | undefined): number {
      let guard = lock();
      while (!guard) guard = lock();
      const count = ++counter[0];
      guard.release();
      return count;
    }
    return {
      increment: () => incrementUnder(() => mutex.lock()),
      incrementByTrying: () => incrementUnder(() => mutex.tryLock()),
      incrementWithTimeout: () => incrementUnder(() => mutex.tryLock(TIMEOUT_MS)),
    };
  },
});
