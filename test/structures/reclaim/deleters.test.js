import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { Epochs, ReleasedError } from 'threadmill/structures';
import { inThreads } from '../../support/threads.js';

const SMALL = { maxBytes: 2 ** 18, poison: true };

test('a deleter runs once, on a whole block, after every pin that could see it', () => {
  const step = fc.tuple(fc.constantFrom('pin', 'release', 'retire', 'tryCollect', 'flush'), fc.nat(2));
  const property = fc.property(fc.array(step, { size: 'medium' }), (steps) => {
    const { shared, heap } = Epochs.create({ ...SMALL, retireBatch: 1 });
    const handles = [0, 1, 2].map((owner) => Epochs.attach(shared, { owner }));
    const pins = [[], [], []];
    let [retired, deleted] = [0, 0];
    for (const [action, thread] of steps) {
      const epochs = handles[thread];
      if (action === 'pin') pins[thread].push(epochs.pin());
      else if (action === 'release') pins[thread].shift()?.release();
      else if (action === 'retire') {
        const [block, value, readers] = [heap.allocate(4), ++retired, pins.flat()];
        heap.words[block / 4] = value;
        (pins[thread][0] ?? epochs).retire(block, (pointer) => {
          assert.equal(heap.words[pointer / 4], value);
          assert.ok(!pins.flat().some((guard) => readers.includes(guard)));
          heap.free(pointer);
          deleted++;
        });
      } else epochs[action]();
      assert.equal(epochs.stats().pending, retired - deleted);
    }
    for (const guard of pins.flatMap((held) => held.splice(0))) guard.release();
    for (const epochs of handles) epochs.close();
    assert.deepEqual([deleted, heap.stats().bytesInUse], [retired, 0]);
  });
  fc.assert(property, { seed: 1, numRuns: 200 });
});

test('deleters keep up without a flush, and may retire a long chain', () => {
  const epochs = Epochs.create(SMALL);
  const { heap } = epochs;
  for (let n = 0; n < 5000; n++) {
    const guard = epochs.pin();
    guard.retire(heap.allocate(2000), (pointer) => heap.free(pointer));
    guard.release();
  }
  let left = 20_000;
  const retireNext = (pointer) => {
    heap.free(pointer);
    if (--left > 0) epochs.retire(heap.allocate(8), retireNext);
  };
  epochs.retire(heap.allocate(8), retireNext);
  epochs.flush();
  assert.deepEqual([left, heap.stats().bytesInUse], [0, 0]);
});

test('a deleter that throws is not called again, and the others still run', () => {
  const epochs = Epochs.create(SMALL);
  const [first, second] = [epochs.heap.allocate(8), epochs.heap.allocate(8)];
  const deleted = [];
  assert.throws(() => epochs.retire(first, 'free'), TypeError);
  epochs.retire(first, () => assert.fail('from the deleter'));
  epochs.retire(second, (pointer) => deleted.push(pointer));
  assert.throws(() => epochs.retire(first), ReleasedError);
  assert.throws(() => epochs.flush(), /from the deleter/);
  epochs.flush();
  assert.deepEqual(deleted, [second]);
});

test('an exiting thread runs its deleters, or leaves the blocks that a pin sees to others', async () => {
  const epochs = Epochs.create(SMALL);
  const calls = new Int32Array(new SharedArrayBuffer(4));
  const job = ({ Epochs }, { shared, calls }) => {
    const epochs = Epochs.attach(shared);
    epochs.retire(epochs.heap.allocate(8), (pointer) => {
      epochs.heap.free(pointer);
      calls[0]++;
    });
  };
  await inThreads(1, job, { shared: epochs.shared, calls });
  const guard = epochs.pin();
  await inThreads(1, job, { shared: epochs.shared, calls });
  assert.deepEqual([calls[0], epochs.stats().pending], [1, 1]);
  guard.release();
  epochs.flush();
  assert.equal(epochs.heap.stats().bytesInUse, 0);
});
