import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { describe, test } from 'node:test';
import { inspect } from 'node:util';
import { ABORT, REMOVE, ReleasedError, TypedKey, TypedMap } from 'threadmill/structures';
import { ROOT } from '../../support/cli.js';
import { inThreads } from '../../support/threads.js';

const port = TypedKey.number('port');
const host = TypedKey.string('host');
const icon = TypedKey.bytes('icon');
const user = TypedKey.json('user');
const started = TypedKey.of('started', {
  encode: (date) => date.getTime(),
  decode: (time) => new Date(time),
});

for (const backing of ['lock-free', 'sharded']) {
  const create = () => TypedMap.create({ backing, maxBytes: 1 << 20, poison: true });

  describe(`TypedMap over the ${backing} map`, () => {
    test('each token gets its own type back', () => {
      const map = create();
      const entries = [
        [port, 80],
        [host, 'a'],
        [icon, Uint8Array.of(1)],
        [user, null],
        [started, new Date(5)],
      ];
      for (const [key, value] of entries) assert.equal(map.insert(key, value), undefined);
      const other = TypedMap.attach(structuredClone(map.shared));
      for (const [key, value] of entries) {
        assert.deepEqual([other.has(key), other.get(key), other.tryInsert(key, value)], [true, value, false]);
        assert.deepEqual(other.getOrInsertWith(key, assert.fail), value);
        assert.deepEqual([other.remove(key), other.delete(key)], [value, false]);
      }
      assert.equal(map.size, 0);
    });

    test('tokens are one key only if kind, name and id agree', () => {
      const map = create();
      const keys = [port, port.at(1), port.at('1'), port.at(''), TypedKey.json('port')];
      keys.push(TypedKey.number('port"#1'), TypedKey.number('port#1'), TypedKey.number('por').at('t'));
      for (const [index, key] of keys.entries()) assert.equal(map.insert(key, index), undefined);
      assert.equal(map.get(TypedKey.number('port').at(1)), 1);
      assert.deepEqual(
        new Map(map.entriesOf(port)),
        new Map([
          [1, 1],
          ['1', 2],
          ['', 3],
        ]),
      );
    });

    test('updates go through the codec', () => {
      const map = create();
      const later = (date) => new Date(date.getTime() + 1);
      assert.equal(map.update(started, later), undefined);
      assert.deepEqual(map.entry(started).andModify(later).orInsert(new Date(0)), new Date(0));
      assert.deepEqual(map.entry(started).andModify(later).orInsert(new Date(0)), new Date(1));
      assert.equal(map.compareAndSet(started, new Date(0), undefined), false);
      assert.equal(map.compareAndSet(started, new Date(1), new Date(7)), true);
      assert.equal(map.compute(started, () => ABORT).outcome, 'aborted');
      assert.deepEqual(
        map.compute(started, () => REMOVE),
        { outcome: 'removed', previous: new Date(7), value: undefined },
      );
      assert.deepEqual(map.getOrInsert(user, { id: 1 }), { id: 1 });
      map.clear();
      assert.equal(map.stats().size, 0);
      map.close();
      assert.throws(() => map.get(port), ReleasedError);
    });

    test('threads that count through entries lose nothing', async () => {
      const map = create();
      await inThreads(
        2,
        ({ TypedKey, TypedMap }, shared) => {
          const same = TypedMap.attach(shared);
          const hits = TypedKey.json('hits');
          for (let n = 0; n < 2000; n++)
            same
              .entry(hits.at(n >> 2))
              .andModify(([count]) => [count + 1])
              .orInsert([1]);
        },
        map.shared,
      );
      const counts = [...map.entriesOf(TypedKey.json('hits'))].map(([, [count]]) => count);
      assert.deepEqual(counts, Array(500).fill(8));
    });
  });
}

test('what the compiler would refuse is refused at run time too', () => {
  const map = TypedMap.create();
  assert.throws(() => map.set(port, '80'), /the key "port" takes a number, not string/);
  assert.throws(() => map.set(user, undefined), TypeError);
  assert.throws(() => map.get('port'), /must be a `TypedKey`/);
  assert.throws(() => port.at({}), TypeError);
  assert.throws(() => port.at(1).at(2), TypeError);
  assert.throws(() => TypedKey.number(), TypeError);
  assert.throws(() => TypedKey.of('x'), /`codec` must have/);
  assert.throws(() => TypedMap.create({ backing: 'trie' }), RangeError);
  assert.throws(() => TypedMap.attach({}), TypeError);
  assert.equal(map.size, 0);
});

test('the compiler holds each value to the type of its token', () => {
  const options = '--noEmit --strict --skipLibCheck --ignoreConfig --module nodenext --target esnext'.split(
    ' ',
  );
  const { status, stdout } = spawnSync(
    process.execPath,
    ['node_modules/typescript/lib/tsc.js', ...options, 'test/structures/maps/typed-map.types.ts'],
    { cwd: ROOT, encoding: 'utf8' },
  );
  assert.deepEqual([stdout, status], ['', 0]);
});

for (const backing of ['lock-free', 'sharded']) {
  describe(`a whole TypedMap over the ${backing} map`, () => {
    const flags = TypedKey.value('a "quoted\\" name');
    const entries = [
      [port, 80],
      [host.at('#1'), '\x80'],
      [icon.at(-1.5), Uint8Array.of(1)],
      [user, null],
      [flags.at(''), new Set([1n])],
      [started.at(1), new Date(5)],
    ];
    const filled = () => TypedMap.create(entries, { backing, maxBytes: 1 << 22 });
    const named = (pairs) =>
      new Map([...pairs].map(([key, value]) => [`${key.name} ${typeof key.id} ${key.id}`, value]));

    test('iteration gives each value with a token that reads it', () => {
      const map = filled();
      assert.deepEqual(named(map), named(entries));
      assert.deepEqual(named([...map.keys()].map((key) => map.getEntry(key))), named(entries));
      assert.deepEqual(new Set(map.values()), new Set(named(entries).values()));
      assert.equal([...map.keys()].filter((key) => host.matches(key) || port.matches(key)).length, 2);
      assert.match(inspect(map), /^TypedMap\(6\) {.*TypedKey { name: 'port' } => 80/s);
    });

    test('removeIf, retain and drain remove what they say', () => {
      const map = filled();
      assert.deepEqual(
        [map.removeIf(port, (n) => n > 80), map.removeIf(port, (n) => n === 80)],
        [undefined, 80],
      );
      assert.equal(map.getEntry(port), undefined);
      assert.throws(() => map.retain(async () => false), /cannot be async/);
      map.retain((value, key) => value instanceof Date || flags.matches(key));
      assert.deepEqual(named(map.drain()), named(entries.slice(-2)));
      assert.equal(map.size, 0);
    });

    test('a handle that was never shown a codec says so, and removes nothing', () => {
      const map = TypedMap.attach(filled().shared);
      assert.throws(() => map.drain(), /codec of the key "started".*`register`/);
      assert.equal([...map.keys()].length, entries.length);
      assert.doesNotThrow(() => inspect(map));
      assert.deepEqual(named(map.register(started).drain()), named(entries));
    });

    test('reserve raises the capacity, and shrinkToFit lowers it', () => {
      const map = filled();
      map.reserve(5000);
      assert.ok(map.capacity >= 5006);
      map.shrinkToFit();
      assert.ok(map.capacity >= 6 && map.capacity < 1000, `${map.capacity}`);
      assert.deepEqual(named(map), named(entries));
    });
  });
}
