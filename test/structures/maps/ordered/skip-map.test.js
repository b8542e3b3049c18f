import assert from 'node:assert/strict';
import { test } from 'node:test';
import { SkipMap } from 'threadmill/structures';
import { conformance } from '../conformance.js';
import { interrupt } from '../interrupt.js';
import { ordering } from './ordering.js';

const tiny = { seed: 1, retireBatch: 1 };

conformance(SkipMap, { tiny });
ordering(SkipMap, { tiny });

test('the seed decides the heights of towers, even when each comes from a new handle', () => {
  const upperLinks = (options) => {
    const map = SkipMap.create({ maxBytes: 1 << 20, ...options });
    for (let key = 0; key < 1000; key++) SkipMap.attach(map.shared).set(key, key).close();
    return map.stats().counters.linksRaised;
  };
  const links = upperLinks({ seed: 1 });
  assert.ok(links > 850 && links < 1150, `${links} upper links, where each tower has one on average`);
  assert.equal(upperLinks({ seed: 1 }), links);
  assert.notEqual(upperLinks({ seed: 2 }), links);
  assert.equal(upperLinks({ maxHeight: 1 }), 0);
});

test('a tower that is removed while it is being built leaves every level, and is freed', () => {
  let abandoned = 0;
  for (let seed = 0; seed < 12; seed++) {
    for (let step = 0, stalled = true; stalled; step++) {
      const map = SkipMap.create({ maxBytes: 1 << 16, threads: 2, poison: true, retireBatch: 1, seed });
      const builder = SkipMap.attach(map.shared);
      const empty = map.stats().bytesInUse;
      let removed = false;
      stalled = interrupt(
        () => builder.insert('key', 'value'),
        step,
        () => {
          removed = map.delete('key');
        },
      );
      builder.close();
      // No search comes after these two, which could clear up behind them.
      const { bytesInUse, counters } = map.stats();
      assert.equal(bytesInUse === empty, removed, `seed ${seed}, access ${step}`);
      abandoned += counters.towersAbandoned;
    }
  }
  assert.ok(abandoned > 0);
});

test('a height out of range is refused', () => {
  for (const maxHeight of [0, 32, 1.5])
    assert.throws(() => SkipMap.create({ maxHeight }), /maxHeight must be/);
});
