import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { mapWorkload } from '#dist/kinds/map/bench/workload.js';
import { keySpaceOf, shareBelow, startingCursor } from '#dist/scenario/key-space.js';
import { overrideLayer } from '#dist/scenario/overrides.js';
import { resolveWorkload } from '#dist/scenario/resolve.js';
import { generateStream, OPCODE, OPERATION_OF, streamLength } from '#dist/scenario/stream.js';

const workloadOf = (settings) =>
  mapWorkload(resolveWorkload({ name: 'test', layers: [overrideLayer(settings)] }));

test('one seed and thread give one stream, and another thread gives another', async () => {
  const workload = workloadOf({ keys: 1000 });
  const [first, again, other] = await Promise.all(
    [0, 0, 1].map((thread) => generateStream(workload, 7, thread)),
  );
  assert.deepEqual(first, again);
  assert.notDeepEqual(first.slice(0, 100), other.slice(0, 100));
});

test('a stream is long enough to reach nearly every key', async () => {
  const workload = workloadOf({ keys: 200_000, mix: 'read=100' });
  const seen = new Uint8Array(workload.keys);
  for (const word of await generateStream(workload, 1, 0)) seen[word >> 3] = 1;
  assert.ok(seen.reduce((sum, each) => sum + each, 0) > 0.999 * workload.keys);
  assert.ok(streamLength(workloadOf({ keys: '10M' })) >= 6e7);
});

const MIXES = [
  'read=98,insert=1,remove=1',
  'read=33.3,insert=33.3,remove=33.3',
  'read=99.99,update=0.01',
  'read=5,insert=80,remove=5,update=10',
  'read=40,insert=20,remove=40',
  'read=10,insert=10,remove=30,update=10,upsert=20,rmw=10,scan=10',
];

for (const mix of MIXES) {
  test(`the stream of ${mix} holds that mix, and never works against its trend`, async () => {
    const workload = workloadOf({ keys: 1000, mix });
    const space = keySpaceOf(workload, 2);
    const stream = await generateStream(workload, 3, 0);
    const counts = new Float64Array(8);
    let [least, most] = [0, 0];
    for (let at = 0; at < stream.length; at++) {
      counts[stream[at] & 7]++;
      least = Math.min(least, counts[OPCODE.INSERT] - counts[OPCODE.REMOVE]);
      most = Math.max(most, counts[OPCODE.INSERT] - counts[OPCODE.REMOVE]);
    }
    for (const [name, share] of Object.entries(workload.mix)) {
      const count = counts.reduce((sum, each, opcode) => sum + (OPERATION_OF[opcode] === name ? each : 0), 0);
      assert.ok(Math.abs(count - share * stream.length) <= (share > 0 ? 20 : 0), `${name}: ${count}`);
    }
    assert.equal(space.trend === 'shrinking' ? most : least, 0);
    if (space.trend !== 'steady') return;
    assert.equal(counts[OPCODE.INSERT], counts[OPCODE.REMOVE], 'it ends where it began');
    assert.ok(most <= shareBelow(space, 0, space.capacity) - startingCursor(space, 0).present);
  });
}

test("the threads' shares cover the ring, and each has room for an insert", () => {
  const cases = fc.record({
    keys: fc.integer({ min: 1, max: 300 }),
    prefill: fc.constantFrom(0, 0.3, 0.75, 1),
    threads: fc.integer({ min: 1, max: 9 }),
    mix: fc.constantFrom('insert=50,remove=50', 'read=95,insert=5', 'insert=25,remove=25,upsert=50'),
  });
  fc.assert(
    fc.property(cases, (settings) => {
      const space = keySpaceOf(workloadOf(settings), settings.threads);
      let total = 0;
      for (let thread = 0; thread < settings.threads; thread++) {
        const share = shareBelow(space, thread, space.capacity);
        assert.ok(startingCursor(space, thread).present < share);
        total += share;
      }
      assert.equal(space.ringStart + total, space.capacity);
    }),
    { seed: 1, numRuns: 300 },
  );
});
