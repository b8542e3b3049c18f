import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { runInNewContext } from 'node:vm';
import fc from 'fast-check';
import * as structures from 'threadmill/structures';
import { inThreads } from '../support/threads.js';

const library = { ...structures };
const { AtomicOption, Heap, jsonCodec, LockFreeMap, TaggedBox } = library;
const MAPS = ['LockFreeMap', 'MutexMap', 'ShardedMap', 'RcuMap', 'TrieMap', 'SkipMap', 'BTreeMap'];
const SMALL = { maxBytes: 1 << 22, poison: true };

const anyText = fc.oneof(
  fc.string(),
  fc.string({ unit: fc.constantFrom('\x80', '\x81', '\0', 'ÿ', '\ud800', '\udc00', '日'), maxLength: 200 }),
);
const anyName = fc.oneof(
  anyText,
  fc.constantFrom('__proto__', 'constructor', 'toString', '0', '7', 'a', 'b'),
);
const anyLeaf = fc.oneof(
  fc.constantFrom(null, undefined, true, false, 0, -0, Number.NaN, 127, 128, 2 ** 31, 2 ** 53 - 1, 2 ** 53),
  fc.integer(),
  fc.maxSafeNat(),
  fc.double(),
  fc.bigInt(),
  anyText,
  fc.date({ noInvalidDate: true }),
  fc.uint8Array(),
  fc.float64Array().map((array) => array.subarray(1)),
  fc.bigInt64Array(),
  fc.int16Array().map((array) => new DataView(array.buffer)),
  fc.uint32Array().map((array) => array.buffer),
  fc.constantFrom(/a\/[b]/giu, Object(-0), Object('é'), Object(1n), Object(false)),
);
const { anyValue } = fc.letrec((tie) => ({
  anyValue: fc.oneof(
    { maxDepth: 3 },
    anyLeaf,
    fc.array(tie('anyValue'), { maxLength: 4 }),
    fc.sparseArray(tie('anyValue'), { maxNumElements: 3 }),
    fc.array(fc.tuple(anyName, tie('anyValue')), { maxLength: 5 }).map(Object.fromEntries),
    fc.array(fc.tuple(tie('anyValue'), tie('anyValue')), { maxLength: 3 }).map((entries) => new Map(entries)),
    fc.array(tie('anyValue'), { maxLength: 3 }).map((items) => new Set(items)),
    tie('anyValue').map((value) => Object.assign([value], { again: value })),
  ),
}));
const anyPresent = anyValue.filter((value) => value !== undefined);

/** Lists a value's parts in order, and says which of them are the same object, as `deepEqual` does not. */
function outline(value, met = []) {
  if (typeof value !== 'object' || value === null) return value;
  if (met.includes(value)) return { sameAs: met.indexOf(value) };
  met.push(value);
  let parts = Object.entries(value).flat();
  if (ArrayBuffer.isView(value)) parts = [value.byteOffset, value.byteLength, value.buffer];
  else if (value instanceof Map) parts = [...value].flat();
  else if (value instanceof Set) parts = [...value];
  return parts.map((part) => outline(part, met));
}

function assertCloned(actual, value) {
  const expected = structuredClone(value);
  assert.deepEqual(actual, expected);
  assert.deepEqual(outline(actual), outline(expected));
}

const roundTrip = (value) => LockFreeMap.create(SMALL).set('k', value).get('k');

test('any value comes back as structuredClone gives it, and equals itself for compareAndSet', () => {
  const map = LockFreeMap.create(SMALL);
  const property = fc.property(anyPresent, (value) => {
    assertCloned(map.set('k', value).get('k'), value);
    assert.equal(map.compareAndSet('k', [value], 1), false);
    assert.equal(map.compareAndSet('k', value, 1), true);
  });
  fc.assert(property, { seed: 1, numRuns: 3000 });
});

const SAMPLE = fc.sample(anyPresent, { seed: 2, numRuns: 150 });

test('another thread reads what one has stored, in every map', async () => {
  const handles = MAPS.map((name) => library[name].create(SAMPLE.entries(), SMALL).shared);
  const job = (library, { handles, count }) =>
    handles.map((shared) => {
      const map = library[shared.kind].attach(shared);
      return Array.from({ length: count }, (_, key) => map.get(key));
    });
  const [read] = await inThreads(1, job, { handles, count: SAMPLE.length });
  for (const values of read) assert.deepEqual(values, structuredClone(SAMPLE));
});

test('an option and a box keep the same values', () => {
  const option = AtomicOption.create(SMALL);
  const heap = Heap.create(SMALL);
  for (const value of SAMPLE) {
    option.store(value);
    assertCloned(option.take(), value);
    assertCloned(TaggedBox.create(heap, 1, value).take(), value);
  }
});

test('cycles, shared parts, errors and instances of a class come back as structuredClone gives them', () => {
  const bytes = new Uint8Array(16).fill(3);
  const cycle = { bytes, words: new Int32Array(bytes.buffer, 8), map: new Map(), set: new Set() };
  cycle.map.set(cycle, cycle.set.add(cycle.map).add(bytes));
  const point = new (class Point {
    x = 1;
  })();
  for (const value of [cycle, point, Object.create(null), /(?<word>a)/.exec('a')]) {
    assertCloned(roundTrip(value), value);
  }
  const error = new RangeError('too far', { cause: { code: 1 } });
  const copy = roundTrip(error);
  assert.ok(copy instanceof RangeError);
  assert.deepEqual([copy.message, copy.cause, copy.stack], [error.message, error.cause, error.stack]);
  assert.ok(Number.isNaN(roundTrip(new Date(Number.NaN)).getTime()));
});

test('a Buffer is kept without the rest of its pool', () => {
  const { data } = roundTrip({ data: Buffer.from('abc') });
  assert.deepEqual([data, data.buffer.byteLength], [Uint8Array.of(97, 98, 99), 3]);
});

test('values of another realm are what they are', () => {
  const value = runInNewContext('({ a: [new Date(1), new Map([[1, new Set([/x/])]]), Float32Array.of(1)] })');
  assertCloned(roundTrip(value), value);
});

test('what cannot be kept is refused, with the way to it', () => {
  const refused = (value, message) => assert.throws(() => roundTrip(value), { name: 'TypeError', message });
  refused({ list: [1, { run() {} }] }, /a function, at value\.list\[1\]\.run/);
  refused(new Map([[1, Symbol()]]), /a symbol/);
  refused({ later: Promise.resolve() }, /a promise, at value\.later/);
  refused(new WeakMap(), /WeakMap/);
  refused([new URL('http://localhost')], /URL/);
  refused(new Int32Array(new SharedArrayBuffer(4)), /shared memory/);
  refused(new ArrayBuffer(1, { maxByteLength: 2 }), /resizable/);
});

test('whatever depth is stored can be read', () => {
  const nested = (depth) => Array.from({ length: depth }).reduce((next) => new Map([[0, next]]), 1);
  let depth = 0;
  for (let at = roundTrip(nested(1000)); at !== 1; at = at.get(0)) depth++;
  assert.equal(depth, 1000);
  assert.throws(() => roundTrip(nested(1001)), /nested more than 1000 deep/);
});

test('the cache of field names is counted, and stays bounded', () => {
  const map = LockFreeMap.create(SMALL);
  let most = 0;
  for (let n = 0; n < 3000; n++) {
    const value = { [`${n}`.padEnd(300 + (n % 700), 'x')]: n };
    assert.deepEqual(map.set(0, value).get(0), value);
    most = Math.max(most, map.stats().cacheBytes);
  }
  assert.ok(most > 2 ** 18 && most <= 2 ** 19, `${most} bytes`);
});

for (const name of MAPS) {
  describe(`values in a ${name}`, () => {
    const create = (options) => library[name].create({ ...SMALL, ...options });

    test('every way of reading decodes, and falsy values are present', () => {
      const map = create();
      for (const value of [null, false, { n: 1n }, '\x80']) {
        assert.equal(map.tryInsert('k', value), true);
        assert.deepEqual([map.has('k'), map.getOrInsert('k', 1), ...map], [true, value, ['k', value]]);
        assert.deepEqual(
          map.update('k', (old) => [old]),
          [value],
        );
        assert.deepEqual(map.insert('k', value), [value]);
        map.retain((kept) => assert.deepEqual(kept, value) ?? true);
        assert.deepEqual(map.drain(), [['k', value]]);
      }
    });

    test('compareAndSet compares contents, with fields in order', () => {
      const map = create().set(1, { a: 1, b: [2] });
      for (const other of [{ b: [2], a: 1 }, { a: 1, b: [3] }, { a: 1 }, 1]) {
        assert.equal(map.compareAndSet(1, other, true), false);
      }
      assert.equal(map.compareAndSet(1, { a: 1, b: [2] }, null), true);
      assert.equal(map.get(1), null);
    });

    test('compareAndSwap gives the value that made it fail', () => {
      const map = create();
      const kept = (value) => ({ swapped: false, previous: value, current: value });
      assert.deepEqual(map.compareAndSwap('k', 1, 2), kept(undefined));
      assert.deepEqual(map.compareAndSwap('k', undefined, [1]), {
        swapped: true,
        previous: undefined,
        current: [1],
      });
      assert.deepEqual(map.compareAndSwap('k', undefined, 2), kept([1]));
      assert.deepEqual(map.compareAndSwap('k', [1], undefined), {
        swapped: true,
        previous: [1],
        current: undefined,
      });
      assert.equal(map.size, 0);
    });

    test('an async callback is refused and changes nothing, with or without a codec', () => {
      for (const map of [create(), create({ codec: jsonCodec })]) {
        map.set('a', 1);
        const later = async () => false;
        const uses = [
          () => map.set('a', later()),
          () => map.getOrInsertWith('b', later),
          () => map.update('a', later),
          () => map.updateOrInsert('a', later, 0),
          () => map.compute('a', later),
          () => map.removeIf('a', later),
          () => map.retain(later),
          ...(map.compareInsert ? [() => map.compareInsert('a', 2, later)] : []),
        ];
        for (const use of uses) assert.throws(use, { name: 'TypeError', message: /cannot be async/ });
        assert.deepEqual([...map], [['a', 1]]);
      }
    });

    test('bytes of another realm are bytes', () => {
      const bytes = runInNewContext('Uint8Array.of(1, 2)');
      assert.deepEqual([...create().set(bytes, bytes)], [[Uint8Array.of(1, 2), Uint8Array.of(1, 2)]]);
    });

    test('getInto copies a whole byte value, or nothing', () => {
      const map = create()
        .set(1, Uint8Array.of(1, 2, 3))
        .set('empty', new Uint8Array())
        .set(2, 5)
        .set(3, 'abc');
      const target = new Uint8Array(6).fill(9);
      assert.equal(map.getInto(1, target.subarray(1)), 3);
      assert.deepEqual([map.getInto('empty', target), map.getInto('absent', target)], [0, undefined]);
      assert.throws(() => map.getInto(1, target.subarray(4)), /3 bytes does not fit a target of 2/);
      for (const key of [2, 3]) assert.throws(() => map.getInto(key, target), TypeError);
      assert.throws(() => map.getInto(1, [0, 0, 0]), TypeError);
      assert.deepEqual(target, Uint8Array.of(9, 1, 2, 3, 9, 9));
      const reverse = (bytes) => bytes.toReversed();
      const coded = create({ codec: { encode: reverse, decode: reverse } }).set(1, Uint8Array.of(4, 5));
      assert.deepEqual(target.subarray(0, coded.getInto(1, target)), Uint8Array.of(4, 5));
    });
  });
}

test('an object that is read often stays the same, whatever its field names', () => {
  const map = LockFreeMap.create(SMALL);
  const names = [
    '"',
    '\\',
    '\u2028',
    '\ud800',
    '*/',
    '": throw1(), "',
    '1',
    '0',
    '',
    '__proto__',
    'toString',
  ];
  const cycle = { 0: 1 };
  for (const name of names) {
    const tree = { 0: 1, [name]: { b: name } };
    for (const value of [tree, Object.assign(cycle, { self: cycle })]) {
      map.set(1, value);
      for (let read = 0; read < 300; read++) map.get(1);
      assertCloned(map.get(1), value);
    }
  }
});
