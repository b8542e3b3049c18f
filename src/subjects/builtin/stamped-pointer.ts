// Treiber's stack with neither epochs nor hazards: a popped node is reused at once, and only stamps
// and generations keep a slow thread from acting on it.
//
//   node: [ next, high half ][ next, low half ][ value ]
import fc from 'fast-check';
import { AtomicStampedPointer, StampedPointer, StampedPool } from '../../structures/tagged/index.js';
import { defineSubject } from '../contract/index.js';
import { heapSettings } from '../heap-settings.js';
import { STACK_OPERATIONS, StackModel } from '../stack-model.js';

const NEXT_HIGH = 0;
const NEXT_LOW = 1;
const VALUE = 2;

/** A stack that also counts its writes, as the stamp of its top does, and carries a mark. */
class Model extends StackModel {
  private writes = 0;
  private marked = false;

  override push(value: number): void {
    this.writes++;
    super.push(value);
  }

  override pop(): number | undefined {
    if (this.items.length > 0) this.writes++;
    return super.pop();
  }

  mark(marked: boolean): [boolean, number] {
    const previous = this.marked;
    this.marked = marked;
    return [previous, this.writes++ % (StampedPointer.LIMITS.stamp + 1)];
  }
}

function stackOn(pool: StampedPool, top: AtomicStampedPointer) {
  const swing = (from: StampedPointer, to: StampedPointer): boolean =>
    top.compareAndSet(from, StampedPointer.withMark(to, StampedPointer.isMarked(from)));

  function push(value: number): void {
    const node = pool.allocate();
    pool.store(node, VALUE, value);
    for (;;) {
      const next = top.load();
      pool.store(node, NEXT_HIGH, Number(BigInt.asIntN(32, next >> 32n)));
      pool.store(node, NEXT_LOW, Number(BigInt.asIntN(32, next)));
      // Takes effect here.
      if (swing(next, node)) return;
    }
  }

  function pop(): number | undefined {
    for (let node = top.load(); !StampedPointer.isNull(node); node = top.load()) {
      const high = pool.load(node, NEXT_HIGH);
      const low = pool.load(node, NEXT_LOW);
      if (high === undefined || low === undefined) continue;
      // Takes effect here.
      if (!swing(node, (BigInt(high >>> 0) << 32n) | BigInt(low >>> 0))) continue;
      const value = pool.load(node, VALUE);
      pool.free(node);
      return value;
    }
    return undefined;
  }

  function peek(): number | undefined {
    // Takes effect at the last load of the top.
    for (let node = top.load(); !StampedPointer.isNull(node); node = top.load()) {
      const value = pool.load(node, VALUE);
      if (value !== undefined) return value;
    }
    return undefined;
  }

  function mark(marked: boolean): [boolean, number] {
    const previous = top.setMark(marked);
    return [StampedPointer.isMarked(previous), StampedPointer.stampOf(previous)];
  }

  return { push, pop, peek, mark };
}

export default defineSubject({
  name: 'stamped-pointer',
  kind: 'custom',
  description: 'AtomicStampedPointer and StampedPool: a lock-free stack that reuses its nodes at once',
  model: Model,
  operations: { ...STACK_OPERATIONS, mark: fc.tuple(fc.boolean()) },
  create(context) {
    // Two slots to a segment make a short program grow the pool.
    const capacity = context.purpose === 'check' ? 512 : undefined;
    const pool = StampedPool.create({ ...heapSettings(context), slotBytes: 12, capacity });
    const top = pool.heap.allocateZeroed(8);
    pool.close();
    return { pool: pool.shared, top };
  },
  attach(shared, { thread }) {
    const pool = StampedPool.attach(shared.pool, { owner: thread });
    return {
      ...stackOn(pool, AtomicStampedPointer.at(pool.heap, shared.top)),
      stats: () => pool.heap.stats(),
      recover: (dead: number) => pool.heap.recover(dead),
      close: () => pool.close(),
    };
  },
});
