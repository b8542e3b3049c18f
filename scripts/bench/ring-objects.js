// The time of one 64-byte buffer through the ring's objects, against the same work through offsets.
// Each is allocated, written and released 64 buffers later. Rounds alternate between the two.
//
//   node scripts/bench/ring-objects.js
import { median } from 'simple-statistics';
import { RingAllocator } from 'threadmill/structures';

const SIZE = 64;
const HELD = 64;
const COUNT = 1 << 20;
const ROUNDS = 11;

const source = new Uint8Array(SIZE).fill(7);
const ring = RingAllocator.create();

// Each loop has its own code, so that the engine compiles it for one kind of handle.
const WORKLOADS = {
  fixed: {
    offsets(held) {
      for (let n = 0; n < COUNT; n++) {
        const offset = ring.allocate(SIZE);
        ring.write(offset, source);
        ring.release(held[n % HELD]);
        held[n % HELD] = offset;
      }
    },
    objects(held) {
      for (let n = 0; n < COUNT; n++) {
        const buffer = ring.fixed(SIZE);
        buffer.write(source);
        held[n % HELD].release();
        held[n % HELD] = buffer;
      }
    },
  },
  extendable: {
    offsets(held) {
      for (let n = 0; n < COUNT; n++) {
        ring.begin();
        ring.append(source);
        ring.release(held[n % HELD]);
        held[n % HELD] = ring.finalize();
      }
    },
    objects(held) {
      for (let n = 0; n < COUNT; n++) {
        const buffer = ring.extendable();
        buffer.write(source);
        held[n % HELD].release();
        held[n % HELD] = buffer.finalize();
      }
    },
  },
};

function nanoseconds(loop, allocate, release) {
  const held = Array.from({ length: HELD }, allocate);
  const start = performance.now();
  loop(held);
  const elapsed = performance.now() - start;
  held.forEach(release);
  return (elapsed * 1e6) / COUNT;
}

const table = {};
for (const [name, { offsets, objects }] of Object.entries(WORKLOADS)) {
  const rounds = Array.from({ length: ROUNDS + 2 }, () => [
    nanoseconds(
      offsets,
      () => ring.allocate(SIZE),
      (offset) => ring.release(offset),
    ),
    nanoseconds(
      objects,
      () => ring.fixed(SIZE),
      (buffer) => buffer.release(),
    ),
  ]).slice(2);
  const figure = (of, digits) => Number(median(rounds.map(of)).toFixed(digits));
  table[name] = {
    'offsets, ns': figure(([a]) => a, 1),
    'objects, ns': figure(([, b]) => b, 1),
    'times the time': figure(([a, b]) => b / a, 2),
  };
}
console.table(table);
