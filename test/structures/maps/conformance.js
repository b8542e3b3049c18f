// What every map must do. Each map's test file calls `conformance` with its class.
import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import fc from 'fast-check';
import {
  ABORT,
  jsonCodec,
  OutOfMemoryError,
  REMOVE,
  ReentryError,
  ReleasedError,
} from 'threadmill/structures';
import { inThreads } from '../../support/threads.js';

const bytes = (...values) => Uint8Array.from(values);
const nameOf = (key) => (key instanceof Uint8Array ? `bytes:${key}` : `${typeof key}:${key}`);
const sorted = (entries) =>
  [...entries].map(([key, value]) => [nameOf(key), value]).sort(([a], [b]) => (a < b ? -1 : 1));

const anyKey = fc.oneof(
  fc.nat(24),
  fc.constantFrom(-1, 2 ** 30, 2 ** 53 - 1, 0.5, '', '1', 'é', '\ud800', 'a'.repeat(70)),
  fc.nat(8).map((n) => `key ${n}`),
  fc.nat(4).map((n) => new Uint8Array(n).fill(n)),
);
const anyValue = fc.oneof(
  fc.nat(3),
  fc.double(),
  fc.string({ unit: 'binary' }),
  fc.uint8Array({ maxLength: 40 }),
);

// Each operation on the map, beside what it should return and leave given the key's value before.
const OPERATIONS = {
  get: [(map, key) => map.get(key), (old) => [old, old]],
  has: [(map, key) => map.has(key), (old) => [old !== undefined, old]],
  insert: [(map, key, value) => map.insert(key, value), (old, value) => [old, value]],
  set: [(map, key, value) => map.set(key, value) === map, (_, value) => [true, value]],
  remove: [(map, key) => map.remove(key), (old) => [old, undefined]],
  delete: [(map, key) => map.delete(key), (old) => [old !== undefined, undefined]],
  tryInsert: [
    (map, key, value) => map.tryInsert(key, value),
    (old, value) => [old === undefined, old ?? value],
  ],
  replace: [
    (map, key, value) => map.replace(key, value),
    (old, value) => [old, old === undefined ? old : value],
  ],
  getOrInsert: [
    (map, key, value) => map.getOrInsert(key, value),
    (old, value) => [old ?? value, old ?? value],
  ],
  getOrInsertWith: [
    (map, key, value) => map.getOrInsertWith(key, () => value),
    (old, value) => [old ?? value, old ?? value],
  ],
  update: [
    (map, key) => map.update(key, (old) => typeof old),
    (old) => (old === undefined ? [old, old] : [typeof old, typeof old]),
  ],
  updateOrInsert: [
    (map, key, value) => map.updateOrInsert(key, (old) => typeof old, value),
    (old, value) => (old === undefined ? [value, value] : [typeof old, typeof old]),
  ],
  compareAndSet: [
    (map, key, value) => map.compareAndSet(key, 1, value),
    (old, value) => [old === 1, old === 1 ? value : old],
  ],
  removeIf: [
    (map, key) => map.removeIf(key, (old) => typeof old === 'number'),
    (old) => (typeof old === 'number' ? [old, undefined] : [undefined, old]),
  ],
};

/**
 * `Class` must be exported by the library under its own name. `tiny` are the options that make it
 * resize, split or reclaim soonest. `lockBased` maps refuse re-entry. `scale` below 1 shortens the
 * tests for a map whose writes are slow by design.
 */
export function conformance(Class, { tiny = {}, lockBased = false, scale = 1, label = Class.name } = {}) {
  const create = (options) => Class.create({ poison: true, maxBytes: 1 << 26, ...tiny, ...options });
  const many = Math.ceil(4000 * scale);

  describe(label, () => {
    test('any sequence of operations agrees with Map', () => {
      const steps = fc.array(fc.tuple(fc.constantFrom(...Object.keys(OPERATIONS)), anyKey, anyValue), {
        maxLength: 300,
        size: 'max',
      });
      const property = fc.property(steps, (program) => {
        const map = create({ maxBytes: 1 << 20 });
        const model = new Map();
        for (const [name, key, value] of program) {
          const [act, predict] = OPERATIONS[name];
          const [result, after] = predict(model.get(nameOf(key))?.[1], value);
          assert.deepEqual(act(map, key, value), result);
          if (after === undefined) model.delete(nameOf(key));
          else model.set(nameOf(key), [key, after]);
          assert.equal(map.size, model.size);
        }
        assert.deepEqual(sorted(map), sorted(model.values()));
        map.close();
      });
      fc.assert(property, { seed: 1, numRuns: 60 });
    });

    test('keys are told apart as on Map', () => {
      const big = 'k'.repeat(1 << 20);
      const keys = [
        0,
        1,
        '1',
        bytes(49),
        -1,
        NaN,
        Infinity,
        1.5,
        2 ** 30,
        2 ** 53 - 1,
        -(2 ** 53),
        '',
        bytes(),
      ];
      keys.push('\ud800', '\udc00', '\ufffd', '\0', big, `${big.slice(1)}x`, `${big}\u0100`);
      const map = create();
      for (const [index, key] of keys.entries()) assert.equal(map.insert(key, index), undefined);
      for (const [index, key] of keys.entries()) assert.equal(map.get(key), index);
      assert.equal(map.get(-0), 0);
      assert.deepEqual(sorted(map), sorted(keys.map((key, index) => [key, index])));
      for (const key of [undefined, null, true, {}, 1n, Symbol()]) {
        assert.throws(() => map.get(key), TypeError);
        assert.throws(() => map.insert(key, 1), TypeError);
      }
    });

    test('values come back exactly as they went in', () => {
      const map = create();
      const values = [
        0,
        -0,
        -1,
        NaN,
        2 ** 30 - 1,
        2 ** 30,
        2 ** 53,
        5e-324,
        '',
        '1',
        '\udfff',
        bytes(),
        bytes(0, 255),
      ];
      values.push('ÿ'.repeat(100), `${'a'.repeat(100)}\ud800`, new Uint8Array(100_000).fill(7));
      for (const value of values) assert.deepEqual(map.set(1, value).get(1), value);
      map.get(1).fill(0);
      assert.equal(map.get(1)[0], 7);
      for (const value of [undefined, Symbol(), () => {}])
        assert.throws(() => map.insert(2, value), TypeError);
      assert.equal(map.size, 1);
    });

    test('a codec carries any value, and attach insists on it', () => {
      const map = create({ codec: jsonCodec });
      map.set('a', { list: [1] }).set('nothing', null);
      const other = Class.attach(structuredClone(map.shared));
      assert.deepEqual(other.get('a'), { list: [1] });
      assert.equal(other.getOrInsert('nothing', 1), null);
      assert.equal(other.compareAndSet('a', { list: [1] }, false), true);
      assert.equal(map.get('a'), false);
      const custom = create({ codec: { encode: String, decode: BigInt } }).set(1, 2n ** 70n);
      assert.equal(custom.get(1), 2n ** 70n);
      assert.throws(() => Class.attach(custom.shared), /same `codec`/);
    });

    test('compute inserts, updates, removes or aborts', () => {
      const map = create();
      assert.deepEqual(
        map.compute(1, () => 5),
        { outcome: 'inserted', previous: undefined, value: 5 },
      );
      assert.deepEqual(
        map.compute(1, (n) => n + 1),
        { outcome: 'updated', previous: 5, value: 6 },
      );
      assert.deepEqual(
        map.compute(1, () => ABORT),
        { outcome: 'aborted', previous: 6, value: 6 },
      );
      assert.deepEqual(map.getEntry(1), [1, 6]);
      assert.deepEqual(
        map.compute(1, () => REMOVE),
        { outcome: 'removed', previous: 6, value: undefined },
      );
      assert.equal(map.compareAndSet(1, undefined, 'x'), true);
      assert.equal(map.compareAndSet(1, undefined, 'y'), false);
      assert.equal(map.compareAndSet(1, 'x', undefined), true);
      assert.equal(map.size, 0);
    });

    test('extend, retain, drain and clear reach every entry', () => {
      const map = create();
      const entries = Array.from({ length: 300 }, (_, n) => [n % 2 ? n : `k${n}`, n]);
      map.extend(entries);
      map.retain((value) => value % 3 === 0);
      assert.deepEqual(sorted(map.drain()), sorted(entries.filter(([, value]) => value % 3 === 0)));
      assert.equal(map.size, 0);
      map.extend(entries);
      map.clear();
      assert.deepEqual([map.size, [...map.keys()], [...map.values()]], [0, [], []]);
    });

    test('a callback that throws changes nothing and holds nothing', () => {
      const map = create().set('a', 'x');
      const fail = () => assert.fail('from the callback');
      assert.throws(() => map.update('a', fail), /from the callback/);
      assert.throws(() => map.getOrInsertWith('b', fail), /from the callback/);
      assert.deepEqual([...map], [['a', 'x']]);
      for (let n = 0; n < 200; n++) map.insert('a', `value ${n}`);
      assert.equal(map.stats().garbageBytes, 0);
    });

    test(`a callback that re-enters ${lockBased ? 'is refused' : 'works'}`, () => {
      const map = create().set('a', 1);
      const reenter = () =>
        map.update('a', (value) => {
          for (let key = 0; key < 50; key++) map.tryInsert(key, key);
          return value + 1;
        });
      if (lockBased) assert.throws(reenter, ReentryError);
      else reenter();
      assert.deepEqual([map.get('a'), map.size], lockBased ? [1, 1] : [2, 51]);
    });

    for (const [kind, keyOf, valueFor] of [
      ['integers', (n) => n, (n) => n],
      ['strings', (n) => `key ${n}`, (n) => `value ${n} `.repeat(20)],
    ]) {
      test(`a heap full of ${kind} throws, keeps its entries and works after removals`, () => {
        const map = create({ maxBytes: scale < 1 ? 1 << 16 : 1 << 18 });
        let first = 0;
        let next = 0;
        for (let round = 0; round < 4; round++) {
          const before = next;
          assert.throws(() => {
            for (; ; next++) map.insert(keyOf(next), valueFor(next));
          }, OutOfMemoryError);
          assert.ok(next > before + 10, `round ${round} inserted ${next - before}`);
          assert.equal(map.size, next - first);
          for (let n = first; n < next; n++) assert.equal(map.get(keyOf(n)), valueFor(n));
          for (const half = (first + next) >> 1; first < half; first++) {
            assert.equal(map.remove(keyOf(first)), valueFor(first));
          }
        }
      });

      test(`memory stays flat under a churn of ${kind}, and returns after clear`, () => {
        const map = create();
        const empty = map.stats().bytesInUse;
        const churn = (from, to) => {
          for (let n = from; n < to; n++) map.set(keyOf(n), valueFor(n)).delete(keyOf(n - 100));
          return map.stats().bytesInUse;
        };
        const early = churn(0, many);
        assert.ok(churn(many, 6 * many) <= 1.5 * early);
        map.clear();
        assert.ok(map.stats().bytesInUse <= empty + 1024, `${map.stats().bytesInUse} against ${empty}`);
      });
    }

    test('iteration meets each lasting key once while the map grows and shrinks', () => {
      const map = create();
      const lasting = Array.from({ length: 200 }, (_, n) => (n % 2 ? n : `k${n}`));
      map.extend(lasting.map((key) => [key, 'lasting']));
      const seen = [];
      for (const [key, value] of map) {
        if (value !== 'lasting') continue;
        const step = seen.push(key);
        for (let n = 0; n < 5; n++) map.insert(1000 + 5 * step + n, 'passing');
        if (step % 50 === 0) for (let n = 0; n < 5 * step; n++) map.remove(1000 + n);
      }
      assert.deepEqual(seen.map(nameOf).sort(), lasting.map(nameOf).sort());
    });

    test('an iterator that is dropped halfway holds no garbage back', () => {
      const map = create().set('a', 'x').set('b', 'y');
      map.entries().next();
      for (let n = 0; n < 200; n++) map.insert('a', `value ${n}`);
      assert.equal(map.stats().garbageBytes, 0);
    });

    test('a closed handle throws, and the others go on', () => {
      const map = create().set(1, 2);
      const other = Class.attach(map.shared);
      assert.equal(map.get(1), 2);
      map.close();
      assert.throws(() => map.get(1), ReleasedError);
      assert.throws(() => map.insert(1, 3), ReleasedError);
      assert.throws(() => map.close(), ReleasedError);
      assert.equal(other.get(1), 2);
      other[Symbol.dispose]();
      assert.throws(() => other.get(1), ReleasedError);
      assert.throws(() => Class.attach({}), TypeError);
    });

    test('threads lose no insert, removal or update', async () => {
      const map = create().set('total', 0).set(0, 0);
      await inThreads(
        3,
        (library, { name, shared, many }, thread) => {
          const map = library[name].attach(shared);
          for (let n = 1; n <= many; n++) {
            const key = n % 3 ? 3 * n + thread : `${thread}/${n}`;
            if (map.insert(key, `value ${n}`) !== undefined) throw new Error(`${key} was there before`);
            map.update(n % 2 ? 'total' : 0, (total) => total + 1);
            if (n % 2 && map.remove(key) !== `value ${n}`) throw new Error(`${key} was lost`);
          }
        },
        { name: Class.name, shared: map.shared, many },
      );
      assert.equal(map.get('total') + map.get(0), 3 * many);
      assert.equal(map.size, 2 + 3 * (many >> 1));
      assert.equal([...map].length, map.size);
    });

    test('workers come and go without closing, more often than there are thread slots', async () => {
      const map = create({ threads: 2 });
      for (let key = 0; key < 6; key++) {
        await inThreads(
          1,
          (library, { name, shared, key }) => library[name].attach(shared).insert(key, 'x'),
          {
            name: Class.name,
            shared: map.shared,
            key,
          },
        );
      }
      assert.equal(map.size, 6);
    });
  });
}
