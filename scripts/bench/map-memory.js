// LockFreeMap's memory: bytes for each entry, how time and memory scale, and flatness under churn.
import { LockFreeMap } from 'threadmill/structures';

const RUNS = 3;
const mebibytes = (bytes) => `${(bytes / 2 ** 20).toFixed(1)} MiB`;

function grow(entries) {
  const runs = Array.from({ length: RUNS }, () => {
    const map = LockFreeMap.create();
    const start = performance.now();
    for (let key = 0; key < entries; key++) map.insert(key, key);
    const ms = performance.now() - start;
    const { bytesInUse } = map.stats();
    map.close();
    return { ms, bytesInUse };
  });
  const middle = runs.sort((a, b) => a.ms - b.ms)[RUNS >> 1];
  const each = (middle.bytesInUse / entries).toFixed(1);
  console.log(
    `${entries.toLocaleString('en-US')} entries: ${middle.ms.toFixed(0)} ms, ${mebibytes(middle.bytesInUse)}, ${each} bytes each`,
  );
  return middle;
}

function churn(label, keyOf, valueFor) {
  const map = LockFreeMap.create();
  const samples = [];
  for (let n = 0; n < 10_000_000; n++) {
    map.set(keyOf(n), valueFor(n));
    if (n >= 1000) map.delete(keyOf(n - 1000));
    if (n % 100_000 === 99_999) samples.push(map.stats().bytesInUse);
  }
  const [first, last] = [samples.slice(0, 10), samples.slice(-10)].map((part) => Math.max(...part));
  console.log(
    `churn of ${label}: peak bytesInUse ${first} in the first million, ${last} in the tenth (${(last / first).toFixed(2)}x), ${Math.max(...samples)} overall`,
  );
}

const [small, large] = [1_000_000, 10_000_000].map(grow);
console.log(
  `ten times the entries: ${(large.ms / small.ms).toFixed(1)}x the time, ${(large.bytesInUse / small.bytesInUse).toFixed(1)}x the memory`,
);
churn('integers', Number, Number);
churn(
  'strings',
  (n) => `key ${n}`,
  (n) => `value ${n}`,
);
