// A yardstick for partial-order reduction. One thread scans down for a zero, while each other thread writes
// one more than its neighbour holds. There are 64 classes of schedules for N = 5, and 3,328 for N = 10.
const N = Number(process.env.N ?? 5);

function scan(words) {
  let at = N;
  while (Atomics.load(words, at) !== 0) at--;
  return at;
}

const writer = (at) => (words) => void Atomics.store(words, at, Atomics.load(words, at - 1) + 1);

export default {
  name: 'last-zero',
  kind: 'test',
  create: () => new Int32Array(new SharedArrayBuffer(4 * (N + 1))),
  threads: [scan, ...Array.from({ length: N }, (_, at) => writer(at + 1))],
};
