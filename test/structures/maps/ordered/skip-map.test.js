import assert from 'node:assert/strict';
import { test } from 'node:test';
import { SkipMap } from 'threadmill/structures';
import { conformance } from '../conformance.js';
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

test('a height out of range is refused', () => {
  for (const maxHeight of [0, 32, 1.5])
    assert.throws(() => SkipMap.create({ maxHeight }), /maxHeight must be/);
});
