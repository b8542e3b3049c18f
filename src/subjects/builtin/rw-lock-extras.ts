import fc from 'fast-check';
import { type LockGuard, RwLock, type SharedRwLock } from '../../structures/sync/index.js';
import { defineSubject } from '../contract/index.js';

/** Long, so that only a modelled wait ever times out, and a schedule replays exactly. */
const TIMEOUT_MS = 60_000;

/** How a lock is taken: by the blocking call, or by trying again and again with this timeout. */
type Patience = 'block' | number;

class Pair {
  count = 0;

  read(): number[] {
    return [this.count, this.count];
  }

  increment(): number[] {
    this.count++;
    return this.read();
  }
}

function under(lock: () => LockGuard | undefined, body: () => number[]): number[] {
  let guard = lock();
  while (!guard) guard = lock();
  const result = body();
  guard.release();
  return result;
}

const patience = fc.tuple(fc.constantFrom<Patience>('block', 0, TIMEOUT_MS));

export default defineSubject<{ lock: SharedRwLock; pair: SharedArrayBuffer }>({
  name: 'rw-lock-extras',
  kind: 'custom',
  description: 'RwLock, with timeouts, around two plain counters that must stay equal',
  onlyByName: true,
  model: Pair,
  operations: { read: patience, increment: patience },
  create: () => ({ lock: RwLock.create().shared, pair: new SharedArrayBuffer(8) }),
  attach(shared) {
    const lock = RwLock.attach(shared.lock);
    const pair = new Int32Array(shared.pair);
    return {
      read: (how: Patience) =>
        under(
          () => (how === 'block' ? lock.read() : lock.tryRead(how)),
          () => [pair[0], pair[1]],
        ),
      increment: (how: Patience) =>
        under(
          () => (how === 'block' ? lock.write() : lock.tryWrite(how)),
          () => [++pair[0], ++pair[1]],
        ),
    };
  },
});
