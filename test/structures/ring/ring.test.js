import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { ReleasedError } from '#dist/structures/errors.js';
import { RingAllocator, RingOwnerError } from '#dist/structures/ring/index.js';
import { Channel } from '#dist/structures/sync/index.js';
import { killWhileBusy } from '../../support/kill.js';
import { inThreads } from '../../support/threads.js';

const pattern = (length, salt) => Uint8Array.from({ length }, (_, index) => index * 7 + salt);
const footprint = (size) => 8 + Math.ceil(size / 8) * 8;

test('live buffers keep their bytes, and an emptied ring gives its whole capacity', () => {
  const kinds = ['fixed', 'fixed', 'extend', 'freeze', 'release', 'batch', 'shuffled batch', 'hand over'];
  const steps = fc.array(fc.tuple(fc.constantFrom(...kinds), fc.nat(70)), { size: 'large' });
  const seen = { wraps: 0, merges: 0, clogs: 0 };
  const property = fc.property(fc.integer({ min: 70, max: 400 }), steps, (capacity, steps) => {
    let ring = RingAllocator.create({ capacity });
    const live = [];
    for (const [salt, [kind, n]] of steps.entries()) {
      const bytes = pattern(n, salt);
      const wasEmpty = live.length === 0;
      if (kind === 'fixed') {
        const offset = ring.allocate(n);
        if (offset !== undefined) {
          ring.write(offset, pattern(80, salt), n);
          live.push({ offset, bytes });
        }
      } else if (kind === 'extend' && ring.begin()) {
        let length = 0;
        while (length < n && ring.append(bytes.subarray(length, length + 9)))
          length = Math.min(n, length + 9);
        assert.ok(length === n || !wasEmpty);
        live.push({ offset: ring.finalize(), bytes: bytes.subarray(0, length) });
      } else if (kind === 'freeze') {
        const buffer = ring.fixed(70);
        if (buffer?.write(bytes)) {
          const frozen = buffer.freeze();
          live.push({ offset: frozen.clone().transfer(), bytes }, { offset: frozen.transfer(), bytes });
        }
      } else if (kind === 'release' && !wasEmpty) ring.release(live.splice(n % live.length, 1)[0].offset);
      else if (kind.endsWith('batch')) {
        const offsets = live.splice(n % 2, n % 7).map(({ offset }) => offset);
        ring.releaseAll(kind === 'batch' ? offsets : offsets.sort((a, b) => a - b));
      } else if (kind === 'hand over') {
        for (const name in seen) seen[name] += ring.stats()[name];
        if (n % 2) ring.disown();
        ring = RingAllocator.attach(ring.shared);
        // An owner that is dropped is as one that was killed.
        ring.recover();
        if (ring.begin()) ring.abandon();
      }
      if (wasEmpty && ['fixed', 'extend', 'freeze'].includes(kind)) assert.ok(live.length > 0);
      const sizes = new Map(live.map(({ offset, bytes }) => [offset, footprint(bytes.length)]));
      assert.equal(
        ring.stats().bytesInUse,
        [...sizes.values()].reduce((sum, size) => sum + size, 0),
      );
      for (const { offset, bytes } of live) {
        assert.equal(offset % 8, 0);
        assert.deepEqual(ring.bytes.slice(offset, offset + ring.sizeOf(offset)), bytes);
      }
    }
    ring.releaseAll(live.map(({ offset }) => offset));
    assert.notEqual(ring.allocate(ring.capacity), undefined);
  });
  fc.assert(property, { seed: 1, numRuns: 300 });
  assert.ok(seen.wraps > 100 && seen.merges > 100 && seen.clogs > 100, JSON.stringify(seen));
});

test('a buffer that is kept clogs the ring a lap later, until it is released', () => {
  const ring = RingAllocator.create({ capacity: 256 });
  const kept = ring.allocate(24);
  for (let turn = 0; turn < 7; turn++) ring.release(ring.allocate(24));
  assert.equal(ring.allocate(24), undefined);
  RingAllocator.attach(ring.shared).release(kept);
  assert.equal(ring.allocate(24), kept);
});

test('a request that can never fit returns undefined, and leaves the ring usable', () => {
  const ring = RingAllocator.create({ capacity: 64 });
  for (const size of [65, 2 ** 31, 2 ** 40]) assert.equal(ring.allocate(size), undefined);
  assert.equal(ring.sizeOf(ring.allocate(64)), 64);
});

test('every way to copy writes just the bytes that were asked for', () => {
  const ring = RingAllocator.create({ capacity: 8192 });
  const offset = ring.allocate(5000);
  for (const length of [0, 1, 3, 4, 5, 64, 127, 128, 129, 767, 768, 4099]) {
    for (const source of [pattern(length, 1), Buffer.from(pattern(4200, 2)).subarray(3)]) {
      ring.bytes.fill(0xee, offset, offset + 5000);
      ring.write(offset, source, length, 1);
      assert.deepEqual(
        [...ring.bytes.subarray(offset, offset + length + 2)],
        [0xee, ...source.subarray(0, length), 0xee],
      );
    }
  }
});

test('bad sizes, offsets and writes are refused', () => {
  const ring = RingAllocator.create({ capacity: 256 });
  const offset = ring.allocate(8);
  for (const size of [-1, 1.5, Number.NaN, '8', undefined])
    assert.throws(() => ring.allocate(size), RangeError);
  for (const bad of [0, -8, offset + 1, 2 ** 20, 2 ** 32 + offset, undefined]) {
    assert.throws(() => ring.release(bad), /not the offset of a buffer/);
  }
  assert.throws(() => ring.write(offset, pattern(9, 0)), /9 bytes at position 0 do not fit a buffer of 8/);
  assert.throws(() => ring.write(offset, pattern(4, 0), 5), RangeError);
  assert.throws(() => ring.write(offset, pattern(4, 0), 4, -1), RangeError);
  assert.throws(() => ring.write(offset, 'text'), TypeError);
  assert.throws(() => RingAllocator.create({ capacity: 2 ** 30 }), /capacity must be/);
  assert.throws(() => RingAllocator.attach(ring), /handle of a RingAllocator/);
});

test('a second release of an offset throws, alone or in a batch', () => {
  const ring = RingAllocator.create({ capacity: 256 });
  const [a, b, c, d] = [8, 8, 8, 8].map((size) => ring.allocate(size));
  assert.throws(() => ring.releaseAll([a, b, c, c, d]), ReleasedError);
  for (const offset of [a, b, c]) {
    assert.throws(() => ring.release(offset), ReleasedError);
    assert.throws(() => ring.write(offset, pattern(1, 0)), ReleasedError);
  }
  assert.equal(ring.stats().bytesInUse, footprint(8));
});

test('a write past the end of a buffer is reported, and does not hang the owner', () => {
  const ring = RingAllocator.create({ capacity: 64 });
  const [first, second] = [ring.allocate(8), ring.allocate(8)];
  ring.release(second);
  ring.bytes.fill(0, first, first + 16);
  ring.release(first);
  assert.throws(() => ring.allocate(64), /is damaged/);
});

test('only one handle allocates at a time', () => {
  const ring = RingAllocator.create();
  const other = RingAllocator.attach(ring.shared);
  const first = other.allocate(8);
  assert.throws(() => ring.allocate(8), RingOwnerError);
  other.disown();
  assert.equal(ring.allocate(8), first + footprint(8));
  assert.throws(() => other.allocate(8), RingOwnerError);
});

test('two threads release what a third allocates, over many laps', async () => {
  const ring = RingAllocator.create({ capacity: 4096 });
  const channel = Channel.create({ capacity: 64 });
  const data = { ring: ring.shared, channel: channel.shared };
  const results = await inThreads(
    3,
    ({ RingAllocator, Channel }, data, thread) => {
      const ring = RingAllocator.attach(data.ring);
      const channel = Channel.attach(data.channel);
      const nap = new Int32Array(new SharedArrayBuffer(4));
      const seen = { buffers: 0, damaged: 0 };
      for (let turn = 0; thread === 0 && turn < 10_000; ) {
        const size = (turn * 37) % 200;
        const offset = ring.allocate(size);
        if (offset === undefined) Atomics.wait(nap, 0, 0, 0.05);
        else {
          ring.bytes.fill(size, offset, offset + size);
          channel.send(offset);
          turn++;
        }
      }
      if (thread === 0) channel.close();
      for (const first of thread === 0 ? [] : channel) {
        const batch = [first, channel.tryReceive(), channel.tryReceive()].filter(Boolean);
        for (const offset of batch) {
          const size = ring.sizeOf(offset);
          seen.buffers++;
          if (ring.bytes.subarray(offset, offset + size).some((byte) => byte !== size)) seen.damaged++;
        }
        ring.releaseAll(batch);
      }
      return seen;
    },
    data,
  );
  assert.equal(results[1].buffers + results[2].buffers, 10_000);
  assert.equal(results[1].damaged + results[2].damaged, 0);
});

test('a thread that exits gives its ring up, and what it sent stays readable', async () => {
  const ring = RingAllocator.create({ capacity: 256 });
  const job = async ({ RingAllocator }, { shared, ending }) => {
    const send = () => {
      const ring = RingAllocator.attach(shared);
      const buffer = ring.fixed(16);
      buffer.write(ending);
      ring.extendable().write('left open');
      return buffer.transfer();
    };
    const offset = send();
    if (ending === 'exit') setImmediate(() => process.exit());
    if (ending === 'collected') {
      (await import('node:v8')).setFlagsFromString('--expose-gc');
      const collect = (await import('node:vm')).runInNewContext('gc');
      for (let turn = 0; turn < 3; turn++) await new Promise((resolve) => setTimeout(resolve, collect()));
    }
    return offset;
  };
  for (const ending of ['return', 'exit', 'collected']) {
    const [offset] = await inThreads(1, job, { shared: ring.shared, ending });
    ring.fixed(8).release();
    const received = ring.adopt(offset);
    assert.equal(received.text(), ending);
    received.release();
    ring.fixed(256).release();
    ring.disown();
  }
});

test("recover takes a killed owner's ring back, and reset the buffers that it held", async () => {
  const ring = RingAllocator.create({ capacity: 1024 });
  const job = ({ RingAllocator }, { shared, started }, owner) => {
    const ring = RingAllocator.attach(shared, { owner });
    for (let n = 0; ; n++) {
      const buffer = ring.fixed(n % 90);
      buffer.write(new Uint8Array(n % 90).fill(255));
      buffer.release();
      if (n === 100) Atomics.store(started, 0, 1);
    }
  };
  for (let owner = 0; owner < 4; owner++) {
    await killWhileBusy(job, { shared: ring.shared }, owner);
    assert.throws(() => ring.allocate(8), /recover\(\)/);
    assert.deepEqual(
      [ring.recover(owner + 1), ring.recover(owner % 2 ? owner : undefined), ring.recover()],
      [0, 1, 0],
    );
    ring.fixed(0)?.release();
    // It held one buffer at most.
    assert.ok(ring.stats().bytesInUse <= footprint(89));
    assert.equal(ring.recover(), 0);
    ring.reset();
    ring.fixed(1024).release();
    ring.disown();
  }
});
