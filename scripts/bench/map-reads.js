// Reads and writes of the shared maps on one thread, beside a private `Map`, with default options.
//
//   node scripts/bench/map-reads.js [--map LockFreeMap] [--against OTHER/dist/structures/index.js] [PART OF A NAME...]
//
// Each contestant has a worker of its own, and they take turns. The mix is that of `read-heavy`: of 65,536
// keys three quarters are present, and 98% of the calls are reads.
import { once } from 'node:events';
import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { parseArgs } from 'node:util';
import { isMainThread, parentPort, Worker, workerData } from 'node:worker_threads';

const KEYS = 65_536;
const CALLS = 131_072;
const ROUNDS = 9;
const BATCH = 64;

const text = (n) => `user${1_000_000 + 7 * n}`;

const WORK = {
  'integer keys': { keyOf: Number },
  'integer keys, half writes': { keyOf: Number, reads: 0.5 },
  'integer keys, pinned batches': { keyOf: Number, loop: 'pinned' },
  'string keys': { keyOf: text },
  'string keys, half writes': { keyOf: text, reads: 0.5 },
  'string keys, pinned batches': { keyOf: text, loop: 'pinned' },
  'string keys built afresh': { keyOf: text, loop: 'afresh' },
  'string keys and values': { keyOf: text, valueFor: (n) => `value of ${n}` },
  'string keys and values, pinned batches': { keyOf: text, valueFor: (n) => `value of ${n}`, loop: 'pinned' },
  'integer keys, an await after each': { keyOf: Number, loop: 'awaiting' },
  'string keys, an await after each': { keyOf: text, loop: 'awaiting' },
  'string keys, a task for each': { keyOf: text, loop: 'tasks' },
};

function scene(map, { keyOf, valueFor = Number, reads = 0.98 }) {
  let state = 1;
  const random = () => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return state / 2 ** 32;
  };
  // Through JSON, so that the strings are flat, as those from a request are.
  const [keys, values] = [keyOf, valueFor].map((make) =>
    JSON.parse(JSON.stringify(Array.from({ length: KEYS }, (_, n) => make(n)))),
  );
  for (let n = 0; n < KEYS; n++) if (n % 4 !== 3) map.set(keys[n], values[n]);
  const ids = Int32Array.from({ length: CALLS }, () => KEYS * random());
  // Three writes in four insert, which keeps three quarters of the keys present.
  const kinds = Uint8Array.from({ length: CALLS }, () => (random() < reads ? 0 : random() < 0.75 ? 1 : 2));

  function call(target, at, key) {
    if (kinds[at] === 0) return target.get(key) === undefined ? 0 : 1;
    if (kinds[at] === 1) target.set(key, values[ids[at]]);
    else target.delete(key);
    return 0;
  }

  function run(target, from, to) {
    let found = 0;
    for (let at = from; at < to; at++) found += call(target, at, keys[ids[at]]);
    return found;
  }

  async function pausing(calls, pause) {
    let found = 0;
    for (let at = 0; at < calls; at++) {
      found += call(map, at, keys[ids[at]]);
      await pause();
    }
    return found;
  }

  return {
    plain: () => run(map, 0, CALLS),
    pinned() {
      let found = 0;
      for (let from = 0; from < CALLS; from += BATCH) {
        const guard = map.pin?.();
        found += run(guard ?? map, from, from + BATCH);
        guard?.release();
      }
      return found;
    },
    afresh() {
      let found = 0;
      for (let at = 0; at < CALLS; at++) found += call(map, at, keyOf(ids[at]));
      return found;
    },
    awaiting: () => pausing(CALLS, () => 0),
    tasks: () => pausing(CALLS / 16, () => new Promise(setImmediate)),
  };
}

async function contest() {
  const { name, from, work } = workerData;
  const map = from === undefined ? new Map() : (await import(from))[name].create();
  const { loop = 'plain' } = WORK[work];
  const round = scene(map, WORK[work])[loop];
  parentPort.on('message', async () => {
    // Processor time, which other programs disturb less. Only this worker runs meanwhile.
    const start = process.cpuUsage();
    const found = await round();
    const { user, system } = process.cpuUsage(start);
    parentPort.postMessage({ found, ns: (1000 * (user + system)) / (loop === 'tasks' ? CALLS / 16 : CALLS) });
  });
}

async function measure(work, contestants) {
  const workers = contestants.map(
    (each) => new Worker(new URL(import.meta.url), { workerData: { ...each, work } }),
  );
  const least = workers.map(() => Infinity);
  for (let round = 0; round < ROUNDS; round++) {
    const answers = new Set();
    for (const [index, worker] of workers.entries()) {
      worker.postMessage(round);
      const [{ found, ns }] = await once(worker, 'message');
      answers.add(found);
      least[index] = Math.min(least[index], ns);
    }
    if (answers.size !== 1) throw new Error(`the maps disagree on "${work}"`);
  }
  await Promise.all(workers.map((worker) => worker.terminate()));
  return least;
}

async function report() {
  const { values, positionals } = parseArgs({
    options: { map: { type: 'string', default: 'LockFreeMap' }, against: { type: 'string' } },
    allowPositionals: true,
  });
  const contestants = [
    { name: values.map, from: import.meta.resolve('threadmill/structures') },
    { name: 'Map' },
  ];
  if (values.against)
    contestants.push({ name: values.map, from: pathToFileURL(resolve(values.against)).href });
  const line = (label, cells) =>
    console.log(label.padEnd(42) + cells.map((cell) => cell.padStart(13)).join(''));
  const others = ['Map', 'other'].slice(0, contestants.length - 1);
  line('ns for a call, best round', [values.map, ...others.flatMap((name) => [name, `over ${name}`])]);
  for (const work of Object.keys(WORK)) {
    if (positionals.length > 0 && !positionals.some((part) => work.includes(part))) continue;
    const [ours, ...theirs] = await measure(work, contestants);
    line(work, [ours.toFixed(0), ...theirs.flatMap((ns) => [ns.toFixed(0), `${(ns / ours).toFixed(2)}x`])]);
  }
}

await (isMainThread ? report() : contest());
