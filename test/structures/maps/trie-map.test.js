import assert from 'node:assert/strict';
import { test } from 'node:test';
import { jsonCodec, OutOfMemoryError, ReleasedError, TrieMap } from 'threadmill/structures';
import { conformance } from './conformance.js';
import { interrupt } from './interrupt.js';

conformance(TrieMap, { tiny: { capacity: 0, fanout: 4, hashBits: 9, retireBatch: 1 } });

const create = (options) =>
  TrieMap.create({ poison: true, retireBatch: 1, maxBytes: 1 << 22, capacity: 0, seed: 1, ...options });
const range = (count) => Array.from({ length: count }, (_, n) => n);
const mixedKeys = (count) => range(count).map((n) => (n % 2 ? n : `k${n}`));

for (const [name, options] of Object.entries({
  'the built-in hasher': {},
  'the widest branches': { fanout: 256 },
  'a constant hasher': { hasher: () => 7 },
  'a constant hasher and the narrowest branches': { hasher: () => 7, fanout: 2 },
  'a hasher with three results': { hasher: (key) => String(key).length },
})) {
  test(`with ${name}, removals keep the other keys and prune every branch`, () => {
    const map = create(options);
    const empty = map.stats().bytesInUse;
    const keys = mixedKeys(120);
    map.extend(keys.map((key) => [key, `of ${key}`]));
    for (const [index, key] of keys.entries()) {
      assert.equal(map.remove(key), `of ${key}`);
      for (const other of keys.slice(index + 1)) assert.equal(map.get(other), `of ${other}`);
    }
    const { bytesInUse, counters } = map.stats();
    assert.ok(counters.branchings > 0);
    assert.deepEqual([bytesInUse, counters.prunes], [empty, counters.branchings]);
  });
}

test('findOrInsertWith tells existing from new, also when it loses a race', () => {
  const map = create();
  assert.deepEqual(
    map.findOrInsertWith('a', (key) => `${key}!`),
    { outcome: 'inserted', value: 'a!' },
  );
  assert.deepEqual(map.findOrInsertWith('a', assert.fail), { outcome: 'existing', value: 'a!' });
  const overtaken = () => map.set('b', 'first') && 'second';
  assert.deepEqual(map.findOrInsertWith('b', overtaken), { outcome: 'existing', value: 'first' });
});

test('an element outlives its removal, and keeps only its own value', () => {
  const map = create();
  const empty = map.stats().bytesInUse;
  map.set('a', new Uint8Array(1000).fill(7));
  const [first, second] = [map.element('a'), map.element('a')];
  assert.ok(first.value.buffer instanceof SharedArrayBuffer);
  for (let n = 0; n < 200; n++) map.set('a', new Uint8Array(1000));
  map.remove('a');
  first.release();
  assert.ok(map.stats().bytesInUse < empty + 1100);
  assert.deepEqual([second.key, [...second.value]], ['a', Array(1000).fill(7)]);
  assert.throws(() => first.value, ReleasedError);
  assert.throws(() => first.release(), ReleasedError);
  second[Symbol.dispose]();
  assert.deepEqual([map.stats().bytesInUse, map.element('a')], [empty, undefined]);
});

test('elements of every kind outlive clear and close', () => {
  for (const [value, codec] of [[5], ['text'], [Uint8Array.of(1)], [{ a: 1 }, jsonCodec]]) {
    const map = create({ codec }).set(1, value);
    const element = map.element(1);
    map.clear();
    map.close();
    assert.deepEqual(element.value, value);
    element.release();
  }
});

test('a removal that stalls anywhere holds up no other thread', () => {
  const keys = mixedKeys(8);
  for (const victim of keys.slice(0, 3)) {
    for (let at = 0, reached = true; reached; at++) {
      const map = create({
        fanout: 2,
        hashBits: 4,
        maxBytes: 1 << 16,
        hasher: (key) => keys.indexOf(key) >> 1,
      });
      const empty = map.stats().bytesInUse;
      const other = TrieMap.attach(map.shared, { hasher: (key) => keys.indexOf(key) >> 1 });
      const rest = keys.filter((key) => key !== victim);
      map.extend(keys.slice(0, 3).map((key) => [key, 'old']));
      reached = interrupt(
        () => map.remove(victim),
        at,
        () => other.extend(rest.map((key) => [key, 'new'])),
      );
      if (reached) assert.deepEqual(new Map(map), new Map(rest.map((key) => [key, 'new'])));
      else assert.ok(at > 5);
      other.close();
      map.clear();
      assert.equal(map.stats().bytesInUse, empty);
    }
  }
});

test('an element that is taken anywhere during an overwrite has a whole value', () => {
  for (let at = 0, reached = true; reached; at++) {
    const map = create({ maxBytes: 1 << 16 }).set(1, Uint8Array.of(1));
    const other = TrieMap.attach(map.shared);
    let element;
    const take = () => {
      element = map.element(1);
    };
    reached = interrupt(take, at, () => other.set(1, Uint8Array.of(2)));
    for (let n = 0; n < 10; n++) other.set(1, Uint8Array.of(9)).stats();
    assert.ok([1, 2].includes(element.value[0]));
    element.release();
  }
});

test('removals need no memory, and a full heap comes back whole', () => {
  const map = create({ maxBytes: 1 << 16, hashBits: 6, fanout: 4 });
  const empty = map.stats().bytesInUse;
  let count = 0;
  assert.throws(() => {
    for (; ; count++) map.insert(count, count);
  }, OutOfMemoryError);
  // While a pin is held nothing is freed, so the heap stays full throughout.
  const guard = map.pin();
  for (const key of range(count)) assert.equal(map.remove(key), key);
  guard.release();
  assert.deepEqual([map.size, map.stats().bytesInUse], [0, empty]);
});

test('options are checked', () => {
  for (const options of [{ fanout: 3 }, { fanout: 512 }, { hashBits: 0 }, { capacity: -1 }]) {
    assert.throws(() => TrieMap.create(options), new RegExp(`RangeError: ${Object.keys(options)}`));
  }
});
