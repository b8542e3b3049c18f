// What every ordered map must do, beyond what every map must.
import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import fc from 'fast-check';
import { jsonCodec, OutOfMemoryError, ReleasedError } from 'threadmill/structures';
import { inThreads } from '../../../support/threads.js';
import { interrupt } from '../interrupt.js';

const bytes = (...values) => Uint8Array.from(values);
const count = (length) => Array.from({ length }, (_, n) => n);
const keysOf = (entries) => Array.from(entries, ([key]) => key);

/** In ascending order. */
const KEYS = [
  ...[-Infinity, -(2 ** 53), -1, -0.5, 0, 0.5, ...count(30).map((n) => n + 1)],
  ...[2 ** 30 - 1, 2 ** 30, 2 ** 53, Infinity, NaN],
  ...['', '\0', '10', '9', 'Z', 'a', 'aa', 'a\u0100', 'b', 'é', '\u0100', '\ud83d\ude00', '\uffff'],
  ...[bytes(), bytes(0), bytes(0, 0), bytes(1), bytes(128), bytes(255)],
];

/** `tiny` are the options that make the map change shape soonest. */
export function ordering(Class, { tiny, label = Class.name }) {
  const create = (options) => Class.create({ poison: true, maxBytes: 1 << 22, ...tiny, ...options });

  describe(`${label} in order`, () => {
    test('bounds, pops and ranges agree with a sorted list, over keys of every kind', () => {
      const place = fc.nat(KEYS.length - 1);
      const bound = fc.option(place, { nil: undefined });
      const flags = fc.record({ reverse: fc.boolean(), excludeFrom: fc.boolean(), includeTo: fc.boolean() });
      const write = fc.constantFrom('insert', 'insert', 'insert', 'insert', 'remove', 'popFirst', 'popLast');
      const steps = fc.array(fc.tuple(write, place, bound, bound, flags), { maxLength: 150, size: 'max' });
      const entryAt = (at) => (at === undefined ? undefined : [KEYS[at], `at ${at}`]);

      const property = fc.property(steps, (program) => {
        const map = create();
        let held = [];
        for (const [op, at, from, to, options] of program) {
          const gone = { popFirst: held[0], popLast: held.at(-1) }[op];
          if (op.startsWith('pop')) assert.deepEqual(map[op](), entryAt(gone));
          else map[op](...entryAt(at));
          held = held.filter((other) => other !== (op.startsWith('pop') ? gone : at));
          if (op === 'insert') held = [...held, at].sort((a, b) => a - b);

          const above = held.filter((one) => !(one < from || (one === from && options.excludeFrom)));
          const below = held.filter((one) => !(one > to || (one === to && !options.includeTo)));
          const between = above.filter((one) => below.includes(one)).map(entryAt);
          const range = [...map.range(KEYS[from], KEYS[to], options)];
          assert.deepEqual(range, options.reverse ? between.reverse() : between);
          assert.deepEqual([map.first(), map.last()], [held[0], held.at(-1)].map(entryAt));
          if (from !== undefined) {
            assert.deepEqual(
              map.lowerBound(KEYS[from], { exclusive: options.excludeFrom }),
              entryAt(above[0]),
            );
          }
          if (to !== undefined) {
            assert.deepEqual(
              map.upperBound(KEYS[to], { exclusive: !options.includeTo }),
              entryAt(below.at(-1)),
            );
          }
        }
        map.close();
      });
      fc.assert(property, { seed: 1, numRuns: 30 });
    });

    test('a bound that is no key, and a closed handle, are refused', () => {
      const map = create().set(0, 'zero');
      assert.deepEqual(map.lowerBound(-0), [0, 'zero']);
      assert.throws(() => map.lowerBound(undefined), TypeError);
      assert.throws(() => map.upperBound({}), TypeError);
      assert.throws(() => map.range(null), TypeError);
      const iterator = map.range();
      map.close();
      for (const use of [() => map.first(), () => map.popLast(), () => iterator.next()]) {
        assert.throws(use, ReleasedError);
      }
    });

    test('bounds, pops and ranges go through the codec', () => {
      const map = create({ codec: jsonCodec }).set(1, { a: 1 }).set(2, null);
      assert.deepEqual(
        [map.first(), ...map.range(2), map.popLast()],
        [
          [1, { a: 1 }],
          [2, null],
          [2, null],
        ],
      );
    });

    test('compareInsert inserts an absent key, and asks before it replaces', () => {
      const map = create();
      const keepGreatest = (value) => map.compareInsert('best', value, (current) => current < value);
      assert.deepEqual([5, 3, 8].map(keepGreatest), [5, 5, 8]);
      assert.equal(map.get('best'), 8);
    });

    test('an iterator keeps its place when the byte keys that it gave or was given are changed', () => {
      const map = create();
      map.extend(count(100).map((n) => [bytes(n), n]));
      const to = bytes(90);
      const seen = [];
      for (const [key, value] of map.range(undefined, to)) {
        seen.push(value);
        key.fill(255);
        to.fill(0);
      }
      assert.deepEqual(seen, count(90));
    });

    test('an iterator does not copy long values far ahead', () => {
      const map = create();
      map.extend(count(4).map((n) => [n, 'old'.repeat(5000)]));
      const values = map.values();
      values.next();
      map.set(1, 'new');
      assert.deepEqual([values.next().value, [...values].length], ['new', 2]);
    });

    for (const reverse of [false, true]) {
      test(`a ${reverse ? 'falling' : 'rising'} scan goes on from a key that is removed and freed`, () => {
        const map = create();
        const keys = count(300).map((n) => `key ${1000 + n}`);
        map.extend(keys.map((key) => [key, key]));
        const seen = [];
        for (const [key] of map.range(undefined, undefined, { reverse })) {
          seen.push(map.remove(key));
          assert.equal(map.stats().garbageBytes, 0);
        }
        assert.deepEqual(seen, reverse ? keys.reverse() : keys);
      });
    }

    for (const pop of ['popFirst', 'popLast']) {
      test(`${pop} empties a full heap, and gives all its memory back`, () => {
        const map = create({ maxBytes: 1 << 16 });
        const empty = map.stats().bytesInUse;
        assert.throws(() => {
          for (let n = 0; ; n++) map.insert(`key ${Math.imul(n, 0x9e3779b1)}`, n);
        }, OutOfMemoryError);
        const keys = [...map.keys()];
        assert.deepEqual(keysOf(keys.map(() => map[pop]())), pop === 'popLast' ? keys.reverse() : keys);
        assert.deepEqual([map[pop](), map.stats().bytesInUse], [undefined, empty]);
      });
    }

    test('a thread that stalls or dies at any atomic access blocks nobody', () => {
      const keys = count(12).map((n) => `key ${10 + n}`);
      const grow = (map) => keys.slice(0, 7).map((key) => map.insert(key, 'first'));
      const shrink = (map) => keys.slice(0, 7).map((key, n) => (n % 2 ? map.popFirst() : map.remove(key)));
      const reached = (step, dies) => {
        const map = create({ maxBytes: 1 << 17, threads: 2, owner: 0 });
        const victim = Class.attach(map.shared, { owner: 1 });
        const empty = map.stats().bytesInUse;
        let died = false;
        const meanwhile = () => {
          for (const key of keys) map.insert(key, 'second');
          assert.deepEqual([...map.keys()], keys);
          assert.deepEqual(keysOf(keys.map(() => map.popLast())), keys.toReversed());
          map.extend(keys.map((key) => [key, 'third']));
          if (!dies) return;
          map.recover(1);
          map.clear();
          assert.deepEqual([map.first(), map.stats().garbageBytes], [undefined, 0]);
          died = true;
          throw new Error('the victim goes no further');
        };
        try {
          if (!interrupt(() => [grow(victim), shrink(victim)], step, meanwhile)) return false;
        } catch (thrown) {
          // Whatever the victim does as it unwinds is of no account.
          if (died) return true;
          throw thrown;
        }
        const left = [...map.keys()];
        assert.deepEqual([left, map.size], [keys.filter((key) => map.has(key)), left.length]);
        map.clear();
        victim.close();
        assert.equal(map.stats().bytesInUse, empty, `after a stall at access ${step}`);
        return true;
      };
      let step = 0;
      while (reached(step, false) && reached(step, true)) step++;
      assert.ok(step > 100);
    });

    test('of threads that pop from both ends while others insert, one gets each entry', async () => {
      const each = 3000;
      const map = create({ maxBytes: 1 << 28 });
      const empty = map.stats().bytesInUse;
      const popped = await inThreads(
        3,
        (library, { name, shared, each }, thread) => {
          const map = library[name].attach(shared);
          const values = [];
          for (let n = 0; n < each; n++) {
            const value = 3 * n + thread;
            map.insert(n % 2 ? `${value % 7}/${value}` : value, value);
            if (n % 20 < 10) continue;
            for (const entry of [map.popFirst(), map.popLast()]) if (entry) values.push(entry[1]);
          }
          return values;
        },
        { name: Class.name, shared: map.shared, each },
      );
      const values = [...popped.flat(), ...map.drain().map(([, value]) => value)];
      assert.deepEqual(
        values.sort((a, b) => a - b),
        count(3 * each),
      );
      assert.equal(map.stats().bytesInUse, empty);
    });
  });
}
