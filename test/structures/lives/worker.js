// One worker of lives.test.js. It never returns to its event loop: between orders it sleeps in
// `Atomics.wait`, as a pool's worker does, with its thread slots, caches and garbage as they are.
import assert from 'node:assert/strict';
import { parentPort, receiveMessageOnPort, workerData } from 'node:worker_threads';
import * as structures from 'threadmill/structures';
import { interrupt } from '../maps/interrupt.js';

const library = { ...structures };
const { handles, bell, seat, budget, owned } = workerData;
// What an entry takes beside its value, at most: a key, headers, and its share of a table or a tree.
const OVERHEAD = 160;

const maps = handles.map((shared) => ({
  map: library[shared.kind].attach(shared, owned ? { owner: seat } : {}),
  lengths: new Map(),
  bytes: 0,
  locks: /Mutex|Sharded/.test(shared.kind),
}));

function randomFrom(seed) {
  let state = seed;
  return (below) => {
    state = (Math.imul(state, 1664525) + 1013904223) | 0;
    return Math.floor(((state >>> 8) / 2 ** 24) * below);
  };
}

const valueFor = (length) =>
  length % 2 ? 'x'.repeat(length) : length && new Uint8Array(length).fill(length);

function remove(life, key) {
  const length = life.lengths.get(key);
  assert.deepEqual(life.map.remove(key), length === undefined ? undefined : valueFor(length));
  if (life.lengths.delete(key)) life.bytes -= length + OVERHEAD;
}

function write(life, random, longest) {
  const number = 4 * random(Math.ceil((4 * budget) / (longest + OVERHEAD))) + seat;
  const key = number % 3 ? `key ${number}` : number;
  const length = random(longest + 1);
  remove(life, key);
  while (life.bytes + length + OVERHEAD > budget)
    remove(life, [...life.lengths.keys()][random(life.lengths.size)]);
  if (random(2)) life.map.set(key, valueFor(length));
  else life.map.getOrInsertWith(key, () => valueFor(length));
  life.lengths.set(key, length);
  life.bytes += length + OVERHEAD;
}

function empty() {
  for (const life of maps) for (const key of [...life.lengths.keys()]) remove(life, key);
}

let orders = 0;

/** Reports that the latest order is carried out, and sleeps until the next has come. */
function sleep() {
  parentPort.postMessage('asleep');
  while (Atomics.load(bell, 0) === orders) Atomics.wait(bell, 0, orders);
}

/** Runs `operation` with a way to sleep in the middle of it. Sleeps afterwards, if it did not. */
function sleepWithin(operation) {
  let slept = false;
  operation(() => {
    if (!slept) sleep();
    slept = true;
  });
  if (!slept) sleep();
}

const ORDERS = {
  work({ seed, longest, writes }) {
    for (const life of maps)
      for (let n = 0, random = randomFrom(seed); n < writes; n++) write(life, random, longest);
    sleep();
  },
  empty() {
    empty();
    sleep();
  },
  /** As the system does it: between any two instructions. */
  pause({ seed, longest }) {
    const random = randomFrom(seed);
    const lockFree = maps.filter(({ locks }) => !locks);
    const life = lockFree[random(lockFree.length)];
    sleepWithin((nap) => interrupt(() => write(life, random, longest), random(12), nap));
  },
  callback() {
    const nest = ([life, ...rest], nap) => {
      if (life === undefined) return nap();
      life.map.compute(life.lengths.keys().next().value ?? seat, () => {
        nest(rest, nap);
        return library.ABORT;
      });
    };
    sleepWithin((nap) =>
      nest(
        maps.filter(({ locks }) => !locks),
        nap,
      ),
    );
  },
  leave() {
    empty();
    // It forgets whatever there is to forget.
    for (const { map } of maps) map instanceof library.RcuMap ? map.load() : map.pin?.();
    process.exit();
  },
};

for (sleep(); ; ) {
  const { message } = receiveMessageOnPort(parentPort);
  orders++;
  ORDERS[message.order](message);
}
