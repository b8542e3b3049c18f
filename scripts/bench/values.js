// Reads of objects and of bytes from a `LockFreeMap` with default options, against lmdb set up as its
// README advises. One thread, 65,536 string keys in random order. Rounds alternate between the two.
//
//   node scripts/bench/values.js
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { open } from 'lmdb';
import { median } from 'simple-statistics';
import { LockFreeMap } from 'threadmill/structures';

const KEYS = 65_536;
const ROUNDS = 11;
const BYTES = 1000;

const keys = Array.from({ length: KEYS }, (_, n) => `user:${100_000 + n}`);
// An odd factor makes this a permutation.
const order = keys.map((_, n) => keys[(n * 40_503) % KEYS]);

const objectFor = (n) => ({
  id: n,
  name: `User number ${n}`,
  email: `user${n}@example.com`,
  age: 18 + (n % 60),
  active: n % 3 !== 0,
  score: n / 7,
  createdAt: 1_700_000_000_000 + n,
});
const bytesFor = (n) => Buffer.alloc(BYTES, n);

const folder = mkdtempSync(join(tmpdir(), 'threadmill-values-'));

function filled(name, valueFor, options) {
  const database = open({ path: join(folder, name), noSync: true, ...options });
  database.transactionSync(() => {
    for (const [n, key] of keys.entries()) database.putSync(key, valueFor(n));
  });
  return { database, map: LockFreeMap.create(keys.map((key, n) => [key, valueFor(n)])) };
}

/** The time of one read, and the sum of what was read. */
function time(read) {
  let sum = 0;
  const start = performance.now();
  for (const key of order) sum += read(key);
  return { ns: ((performance.now() - start) * 1e6) / KEYS, sum };
}

function compare(ours, theirs) {
  const rounds = Array.from({ length: ROUNDS + 2 }, () => [time(ours), time(theirs)]).slice(2);
  if (rounds.some(([a, b]) => a.sum !== b.sum)) throw new Error('the two read different values');
  return {
    'LockFreeMap, ns': Math.round(median(rounds.map(([a]) => a.ns))),
    'lmdb, ns': Math.round(median(rounds.map(([, b]) => b.ns))),
    'times as fast': Number(median(rounds.map(([a, b]) => b.ns / a.ns)).toFixed(2)),
  };
}

try {
  const objects = filled('objects', objectFor, { sharedStructuresKey: Symbol.for('structures') });
  const bytes = filled('bytes', bytesFor, { encoding: 'binary' });
  const target = new Uint8Array(BYTES);
  const weigh = (user) => user.id + user.email.length;
  console.table({
    'an object of seven fields: get': compare(
      (key) => weigh(objects.map.get(key)),
      (key) => weigh(objects.database.get(key)),
    ),
    '1,000 bytes: getInto, getBinaryFast': compare(
      (key) => target[bytes.map.getInto(key, target) - 1],
      (key) => bytes.database.getBinaryFast(key)[BYTES - 1],
    ),
    '1,000 bytes: get, getBinary': compare(
      (key) => bytes.map.get(key)[BYTES - 1],
      (key) => bytes.database.getBinary(key)[BYTES - 1],
    ),
  });
  await Promise.all([objects.database.close(), bytes.database.close()]);
} finally {
  rmSync(folder, { recursive: true, force: true });
}
