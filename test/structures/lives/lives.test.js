import assert from 'node:assert/strict';
import { once } from 'node:events';
import { test } from 'node:test';
import { Worker } from 'node:worker_threads';
import fc from 'fast-check';
import {
  BTreeMap,
  LockFreeMap,
  MutexMap,
  OutOfMemoryError,
  RcuMap,
  ShardedMap,
  SkipMap,
  TrieMap,
} from 'threadmill/structures';

const CLASSES = [LockFreeMap, TrieMap, SkipMap, BTreeMap, RcuMap, MutexMap, ShardedMap];
const MAX_BYTES = 1 << 19;
const SEATS = 4;
// For a longer search: LIVES=100 SEED=7 node test/structures/lives/lives.test.js
const RUNS = Number(process.env.LIVES ?? 1);
const SEED = Number(process.env.SEED ?? 2);

const order = fc.record({
  order: fc.constantFrom('work', 'work', 'work', 'work', 'work', 'empty', 'pause', 'callback', 'leave'),
  seed: fc.integer(),
  longest: fc.constantFrom(0, 40, 400, 3000, MAX_BYTES / 64),
  writes: fc.constantFrom(10, 150),
});

/** In each round, every seat's worker gets an order or sleeps on. They carry theirs out at once. */
const round = fc.array(fc.option(order, { freq: 2 }), { minLength: SEATS, maxLength: SEATS });

/** A place for one worker after another. */
class Seat {
  worker = undefined;
  paused = false;
  arrivals = 0;

  constructor(seat, handles) {
    this.data = { seat, handles, budget: MAX_BYTES / 4 / SEATS };
  }

  async give(message) {
    if (this.worker === undefined) {
      this.bell = new Int32Array(new SharedArrayBuffer(4));
      const workerData = { ...this.data, bell: this.bell, owned: this.arrivals++ % 2 === 1 };
      this.worker = new Worker(new URL('./worker.js', import.meta.url), { workerData });
      await once(this.worker, 'message');
    }
    const leaves = message.order === 'leave';
    this.worker.postMessage(message);
    Atomics.add(this.bell, 0, 1);
    Atomics.notify(this.bell, 0);
    await once(this.worker, leaves ? 'exit' : 'message');
    if (leaves) this.worker = undefined;
  }
}

function valuesThatFit(map) {
  let count = 0;
  try {
    for (; ; count++) map.set(count, new Uint8Array(MAX_BYTES / 32));
  } catch (thrown) {
    if (!(thrown instanceof OutOfMemoryError)) throw thrown;
    map.clear();
    return count;
  }
}

async function live(rounds) {
  const create = (Class) =>
    Class.create({
      maxBytes: MAX_BYTES,
      threads: 8,
      poison: true,
      ...(Class !== BTreeMap && { seed: SEED }),
    });
  const maps = CLASSES.map(create);
  const seats = Array.from(
    { length: SEATS },
    (_, seat) =>
      new Seat(
        seat,
        maps.map(({ shared }) => shared),
      ),
  );
  try {
    for (const orders of rounds) {
      const given = seats.map((seat, index) => {
        const message = orders[index];
        // A pause here lasts until the next order, so no write could wait it out. One at a time needs no wait.
        if (message === null || (message.order === 'pause' && seats.some(({ paused }) => paused)))
          return undefined;
        seat.paused = message.order === 'pause';
        return seat.give(message);
      });
      await Promise.all(given);
    }
    const fresh = CLASSES.map((Class) => valuesThatFit(create(Class)));
    const assertRoom = (lost) => {
      for (const [index, map] of maps.entries()) {
        const room = valuesThatFit(map);
        assert.ok(
          room >= fresh[index] - lost,
          `an emptied ${map.shared.kind} takes ${room} of ${fresh[index]} values`,
        );
      }
    };
    // Each small block that stays may split a run of pages: the map's own few, and each sleeper's table.
    await Promise.all(seats.map((seat) => seat.give({ order: 'empty' })));
    assertRoom(4 + SEATS);
    await Promise.all(seats.map((seat) => seat.give({ order: 'leave' })));
    assertRoom(4);
  } finally {
    await Promise.all(seats.map(({ worker }) => worker?.terminate()));
  }
}

test('no map runs out of memory with a quarter of its heap live, while workers come, sleep and go', async () => {
  const life = fc.array(round, { minLength: 20, maxLength: 20 });
  await fc.assert(fc.asyncProperty(life, live), {
    seed: SEED,
    numRuns: RUNS,
    endOnFailure: true,
    includeErrorInReport: true,
  });
});
