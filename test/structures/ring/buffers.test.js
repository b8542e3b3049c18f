import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { ReleasedError } from '#dist/structures/errors.js';
import { RingAllocator } from '#dist/structures/ring/index.js';
import { inThreads } from '../../support/threads.js';

test('a fixed buffer takes a write whole or not at all', () => {
  const buffer = RingAllocator.create().fixed(10);
  assert.deepEqual(
    [buffer.write('\ufeffé'), buffer.write('123456'), buffer.write(Uint8Array.of(33))],
    [true, false, true],
  );
  assert.deepEqual([buffer.length, buffer.spare, buffer.capacity], [6, 4, 10]);
  assert.deepEqual([buffer.text(), buffer.at(-1), buffer.at(6)], ['\ufeffé!', 33, undefined]);
  assert.throws(() => buffer.write([1]), TypeError);
});

test('every use of an object that gave its buffer up throws, even once the memory is reused', () => {
  const ring = RingAllocator.create({ capacity: 64 });
  const makers = [
    () => ring.fixed(64),
    () => ring.fixed(64).freeze(),
    () => ring.extendable(),
    () => ring.vector(Int32Array, 16),
  ];
  for (const make of makers) {
    const object = make();
    object[Symbol.dispose]();
    object[Symbol.dispose]();
    const reuse = ring.fixed(64);
    const calls =
      'release transfer freeze clone finalize view text toBytes at push pop insert remove swapRemove set clear';
    for (const name of calls.split(' ').filter((name) => name in object)) {
      assert.throws(() => object[name](0, 0), ReleasedError, name);
    }
    if (object.write) assert.throws(() => object.write('x'), ReleasedError);
    for (const name of ['length', 'spare', 'capacity', 'clones'].filter((name) => name in object)) {
      assert.throws(() => object[name], ReleasedError, name);
    }
    reuse.release();
  }
});

test('a transferred buffer is adopted once, with its length and its spare room', () => {
  const ring = RingAllocator.create();
  const other = RingAllocator.attach(ring.shared);
  const buffer = ring.fixed(9);
  buffer.write('abc');
  const offset = buffer.transfer();
  assert.throws(() => buffer.text(), /already transferred/);
  assert.throws(() => other.adoptFrozen(offset), /not frozen/);
  const adopted = other.adopt(offset);
  assert.deepEqual([adopted.text(), adopted.spare], ['abc', 6]);
  assert.throws(() => other.adopt(offset), /already adopted/);
  adopted.freeze();
  assert.throws(() => other.adopt(offset), /use adoptFrozen/);
  assert.throws(() => other.write(offset, Uint8Array.of(1)), /is frozen/);
});

test('an extendable buffer moves to the start of the ring with its bytes, and locks the ring meanwhile', () => {
  const ring = RingAllocator.create({ capacity: 64 });
  const first = ring.fixed(32);
  const growing = ring.extendable();
  assert.throws(() => ring.fixed(1), /extendable buffer is open/);
  assert.throws(() => ring.disown(), /extendable buffer is open/);
  assert.deepEqual([growing.write('a'.repeat(20)), growing.write('b'.repeat(44))], [true, false]);
  first.release();
  assert.deepEqual([growing.write('b'.repeat(44)), growing.write('c')], [true, false]);
  assert.equal(growing.finalize().text(), 'a'.repeat(20) + 'b'.repeat(44));
  assert.equal(ring.extendable(), undefined);
});

test('a frozen buffer stays until its last clone is released, on whichever thread', async () => {
  const ring = RingAllocator.create({ capacity: 64 });
  const buffer = ring.fixed(64);
  buffer.write('shared');
  const frozen = buffer.freeze();
  const data = { shared: ring.shared, offsets: [0, 1, 2].map(() => frozen.clone().transfer()) };
  const texts = await inThreads(
    3,
    ({ RingAllocator }, { shared, offsets }, thread) => {
      const clone = RingAllocator.attach(shared).adoptFrozen(offsets[thread]);
      for (let turn = 0; turn < 20_000; turn++) clone.clone().release();
      const text = clone.text();
      clone.release();
      return text;
    },
    data,
  );
  assert.deepEqual([...texts, frozen.clones, ring.fixed(64)], ['shared', 'shared', 'shared', 1, undefined]);
  frozen.release();
  assert.equal(ring.fixed(64).spare, 64);
});

test('a vector behaves as a bounded array does', () => {
  const kinds = ['push', 'push', 'insert', 'insert', 'pop', 'remove', 'swapRemove', 'set', 'transfer'];
  const steps = fc.array(fc.tuple(fc.constantFrom(...kinds), fc.nat(6), fc.nat(255)), { size: 'medium' });
  const types = fc.constantFrom(Uint8Array, Int32Array, Float64Array, BigInt64Array);
  const property = fc.property(types, fc.nat(6), steps, (type, capacity, steps) => {
    const ring = RingAllocator.create({ capacity: 64 });
    let vector = ring.vector(type, capacity);
    const model = [];
    for (const [kind, index, number] of steps) {
      const value = type === BigInt64Array ? BigInt(number) : number;
      const room = model.length < capacity;
      if (kind === 'push') assert.equal(vector.push(value), room && model.push(value) > 0);
      else if (kind === 'pop') assert.equal(vector.pop(), model.pop());
      else if (kind === 'transfer') vector = ring.adoptVector(type, vector.transfer());
      else if (index >= model.length + (kind === 'insert' ? 1 : 0)) {
        assert.throws(() => vector[kind](index, value), RangeError);
      } else if (kind === 'insert')
        assert.equal(vector.insert(index, value), room && !!model.splice(index, 0, value));
      else if (kind === 'remove') assert.equal(vector.remove(index), model.splice(index, 1)[0]);
      else if (kind === 'set') {
        vector.set(index, value);
        model[index] = value;
      } else {
        assert.equal(vector.swapRemove(index), model[index]);
        model[index] = model.at(-1);
        model.pop();
      }
      assert.deepEqual(
        [[...vector], [...vector.view()], vector.spare],
        [model, model, capacity - model.length],
      );
      assert.deepEqual([vector.at(index), vector.at(-index)], [model.at(index), model.at(-index)]);
    }
  });
  fc.assert(property, { seed: 1, numRuns: 200 });
});

test('each thread has a default ring of its own', async () => {
  const ring = RingAllocator.local({ capacity: 4096 });
  assert.equal(RingAllocator.local(), ring);
  assert.throws(() => RingAllocator.local({ capacity: 8192 }), /already exists/);
  assert.deepEqual(await inThreads(1, ({ RingAllocator }) => RingAllocator.local().capacity, null), [
    2 ** 20,
  ]);
});
