// Patterns of use that could cost more the larger a structure is. Each runs at one size and at ten times
// that size, and fails if a step's cost grows more than 3x.
//
//   node scripts/bench/cliffs.js [--size 2000] [PART OF A NAME...]
import { parseArgs } from 'node:util';
import {
  BTreeMap,
  Hazards,
  LockFreeMap,
  LockFreeSet,
  MutexMap,
  OutOfMemoryError,
  RcuMap,
  ShardedMap,
  SkipMap,
  TrieMap,
  TypedKey,
  TypedMap,
} from 'threadmill/structures';

const MOST_GROWTH = 3;
const RUNS = 3;

const { values, positionals } = parseArgs({
  options: { size: { type: 'string', default: '2000' } },
  allowPositionals: true,
});
const SIZE = Number(values.size);
// Patterns that can go on for ever take as many steps at either size: twice round the larger.
const STEPS = 20 * SIZE;

const range = (count) => Array.from({ length: count }, (_, n) => n);
const entriesOf = (count) => range(count).map((n) => [n, n]);
const firstKey = (map) => map.keys().next().value;

/** A set, seen as a map. */
function setAsMap(options) {
  const set = LockFreeSet.create(options);
  return {
    set: (key) => set.add(key),
    delete: (key) => set.delete(key),
    keys: () => set.keys(),
    clear: () => set.clear(),
    extend: (entries) => set.extend(Array.from(entries, ([key]) => key)),
    entries: () => Array.from(set, (key) => [key, 0]),
  };
}

/** A typed map, seen as a map of one kind of key. */
function typedAsMap(options) {
  const map = TypedMap.create(options);
  const family = TypedKey.number('n');
  const keyOf = (id) => family.at(id);
  return {
    set: (id, value) => map.insert(keyOf(id), value),
    delete: (id) => map.remove(keyOf(id)),
    *keys() {
      for (const key of map.keys()) yield key.id;
    },
    clear: () => map.clear(),
    extend(entries) {
      for (const [id, value] of entries) map.insert(keyOf(id), value);
    },
    entries: () => map.entriesOf(family),
  };
}

const create = (Class) => (options) => Class.create(options);
const MAPS = {
  LockFreeMap: create(LockFreeMap),
  LockFreeSet: setAsMap,
  MutexMap: create(MutexMap),
  ShardedMap: create(ShardedMap),
  RcuMap: create(RcuMap),
  TrieMap: create(TrieMap),
  SkipMap: create(SkipMap),
  BTreeMap: (options) => BTreeMap.create({ maxBytes: options.maxBytes }),
  TypedMap: typedAsMap,
};

function filled(make, size, options) {
  const map = make({ seed: 1, ...options });
  map.extend(entriesOf(size));
  return map;
}

const iterations = new Map();

/** The same entries in the order of each map, all with one seed. */
function iterationsOf(size) {
  if (!iterations.has(size)) {
    const orders = Object.values(MAPS).map((make) => [...filled(make, size).entries()]);
    iterations.set(size, [...orders, filled(MAPS.ShardedMap, size).drain()]);
  }
  return iterations.get(size);
}

// Keys from here on have as many digits each, and so need as much room where they are stored as text.
const FIRST_KEY = 1_000_000;
// So many entries leave a full heap, whatever its size, to make room for the garbage of the steps.
const SLACK = 200;

/** A map in a heap that `size` integers about fill, with as many as it takes. Returns it, and the next key. */
function full(make, size) {
  const map = make({ seed: 1, maxBytes: 32 * size, threads: 2 });
  let key = FIRST_KEY;
  try {
    for (; ; key++) map.set(key, 0);
  } catch (thrown) {
    if (!(thrown instanceof OutOfMemoryError)) throw thrown;
  }
  return [map, key];
}

// Each sets a scene up, and returns its count of steps and the work to time.
const BATCHED = {
  load(make, size) {
    const [map, entries] = [make({ seed: 1 }), entriesOf(size)];
    return [size, () => map.extend(entries)];
  },
  'reload its own iteration'(make, size) {
    const map = filled(make, size);
    const saved = [...map.entries()];
    map.clear();
    return [size, () => map.extend(saved)];
  },
  'copy from each other map'(make, size) {
    const copies = iterationsOf(size).map((entries) => [make({ seed: 1 }), entries]);
    return [size * copies.length, () => copies.map(([map, entries]) => map.extend(entries))];
  },
  iterate(make, size) {
    const map = filled(make, size);
    return [size, () => [...map.keys()]];
  },
};

const SINGLE = {
  'evict the first key'(make, size, steps) {
    const map = filled(make, size);
    const evict = (n) => map.delete(firstKey(map)) && map.set(size + n, n);
    return [steps, () => range(steps).forEach(evict)];
  },
  'take the first key until empty'(make, size, steps) {
    const map = filled(make, size);
    const count = Math.min(size, steps);
    return [count, () => range(count).map(() => map.delete(firstKey(map)))];
  },
  'insert and delete a hot key'(make, size, steps) {
    const map = filled(make, size);
    return [steps, () => range(steps).map((n) => map.set('lease', n) && map.delete('lease'))];
  },
  'slide a window of strings'(make, size, steps) {
    const map = make({ seed: 1 });
    map.extend(range(size).map((n) => [`key ${n}`, n]));
    return [steps, () => range(steps).map((n) => map.delete(`key ${n}`) && map.set(`key ${size + n}`, n))];
  },
};

const SINGLE_BUT_NOT_RCU = {
  'peek at a map that was large'(make, size, steps) {
    const map = filled(make, size);
    for (let key = 0; key < size; key++) map.delete(key);
    const peek = (n) => {
      map.set(n, n);
      map.delete(firstKey(map));
    };
    return [steps / 10, () => range(steps / 10).forEach(peek)];
  },
  'slide a window in a nearly full heap'(make, size, steps) {
    const [map, end] = full(make, size);
    let [oldest, next] = [FIRST_KEY, end];
    while (oldest < FIRST_KEY + SLACK) map.delete(oldest++);
    const slide = () => {
      for (;;) {
        map.delete(oldest++);
        try {
          map.set(next, 0);
          return next++;
        } catch (thrown) {
          if (!(thrown instanceof OutOfMemoryError)) throw thrown;
        }
      }
    };
    // Entries differ in the room that they need, so the first rounds find how many fit for good.
    range(3 * (end - FIRST_KEY)).forEach(slide);
    return [steps, () => range(steps).forEach(slide)];
  },
};

function withShields(size) {
  const hazards = Hazards.create();
  return [hazards, range(size).map(() => hazards.shield())];
}

const HAZARDS = {
  'take shields': (size) => [size, () => withShields(size)],
  'release them, oldest first'(size) {
    const [, shields] = withShields(size);
    return [size, () => shields.map((shield) => shield.release())];
  },
  'take them again on another handle'(size) {
    const [hazards] = withShields(size);
    hazards.close();
    const other = Hazards.attach(hazards.shared);
    return [size, () => range(size).map(() => other.shield())];
  },
  'retire beside them'(size) {
    const [hazards] = withShields(size);
    return [STEPS, () => range(STEPS).map(() => hazards.retire(hazards.heap.allocate(8)))];
  },
};

/** The least processor time of a step, in nanoseconds. */
function costOf(setUp, size) {
  const costs = range(RUNS).map(() => {
    const [steps, work] = setUp(size);
    const start = process.cpuUsage();
    work();
    const { user, system } = process.cpuUsage(start);
    return (1000 * (user + system)) / steps;
  });
  return Math.min(...costs);
}

function compare(name, setUp, { perEntry = false } = {}) {
  if (positionals.length > 0 && !positionals.some((part) => name.includes(part))) return;
  const [large, small] = [10 * SIZE, SIZE].map((size) => costOf(setUp, size) / (perEntry ? size : 1));
  const growth = large / small;
  const figures = [small, large].map((cost) => cost.toFixed(perEntry ? 1 : 0).padStart(9)).join('');
  console.log(
    `${name.padEnd(62)}${figures}${growth.toFixed(1).padStart(7)}x${growth > MOST_GROWTH ? '  CLIFF' : ''}`,
  );
  if (growth > MOST_GROWTH) process.exitCode = 1;
}

console.log(
  `${'ns for a step, at'.padEnd(62)}${[SIZE, 10 * SIZE].map((size) => String(size).padStart(9)).join('')}`,
);
for (const [name, make] of Object.entries(MAPS)) {
  // A write to an RcuMap copies its table by design, so its single writes are given for each entry copied.
  const copies = name === 'RcuMap';
  for (const [pattern, setUp] of Object.entries(BATCHED))
    compare(`${name}: ${pattern}`, (size) => setUp(make, size));
  for (const [pattern, setUp] of Object.entries({ ...SINGLE, ...(copies ? {} : SINGLE_BUT_NOT_RCU) })) {
    const label = `${name}: ${pattern}${copies ? ', for each entry' : ''}`;
    compare(label, (size) => setUp(make, size, copies ? 20 : STEPS), { perEntry: copies });
  }
}
for (const [pattern, setUp] of Object.entries(HAZARDS)) compare(`Hazards: ${pattern}`, setUp);
