// The shared record of an allocator's workload: a shelf for each buffer that may be live.
//
//   shelf: [ state ][ handle ][ size ][ mark ]
//
// A thread takes a shelf by CAS, and passes over one that is taken, so nobody waits here for the victim.
import { atomics } from '../../instrument/natives.js';
import type { AllocatorOperations } from '../../subjects/contract/index.js';
import { andThen, type MaybePromise, repeat, type Steps, steps } from '../maybe-async.js';
import { byteOf, VALUE_SIZE } from '../sealed-values.js';
import type { Soaker, SoakWorkload } from '../soak.js';
import { Count } from '../soak-status.js';
import { type SoakThread, shown } from '../soak-thread.js';

const CARRIES_BUFFERS = 'it carries its buffers by messages, so threads have no handles to share';

const SHELVES = 64;
const SHELF_WORDS = 4;
const MOST_RELEASED_AT_ONCE = 4;

enum Shelf {
  State,
  Handle,
  Size,
  Mark,
}

enum State {
  Empty,
  Full,
  Taken,
}

/** A buffer keeps its bytes from one thread's write until another's release. */
class AllocatorSoak implements SoakWorkload {
  readonly obstacle: string | undefined;
  private readonly allocator: Required<AllocatorOperations>;
  private readonly allocates: boolean;
  private readonly extends: boolean;
  private readonly reads: boolean;
  private readonly releases: boolean;
  private readonly releasesAll: boolean;
  private readonly source = new Uint8Array(VALUE_SIZE);
  /** The size and mark of an extendable buffer that found no room. It must be finished before any other. */
  private unfinished: { size: number; mark: number; appended: boolean } | undefined;

  constructor(
    private readonly thread: SoakThread,
    operations: AllocatorOperations,
  ) {
    this.allocator = operations as Required<AllocatorOperations>;
    this.obstacle = thread.can('send') ? CARRIES_BUFFERS : undefined;
    this.allocates = thread.can('allocate') && thread.can('write');
    this.extends = ['begin', 'append', 'finalize'].every((name) => thread.can(name));
    this.reads = thread.can('read');
    this.releases = thread.can('release');
    this.releasesAll = thread.can('releaseAll');
  }

  step(): MaybePromise<boolean> {
    return steps(this.fillOrClear());
  }

  shed(): MaybePromise<void> {
    return steps(this.clearAll());
  }

  audit(): MaybePromise<void> {
    return steps(this.verifyAll());
  }

  private *fillOrClear(): Steps<boolean> {
    const first = this.thread.below(SHELVES);
    let mayAllocate = this.allocates;
    for (let turn = 0; turn < SHELVES; turn++) {
      const at = ((first + turn) % SHELVES) * SHELF_WORDS;
      if (this.releases && this.take(at, State.Full)) {
        yield* this.clear(at);
        return true;
      }
      if (!mayAllocate || !this.take(at, State.Empty)) continue;
      mayAllocate = yield* this.fill(at);
      atomics.store(this.thread.ledger, at, mayAllocate ? State.Full : State.Empty);
      if (mayAllocate) return true;
    }
    return false;
  }

  private *clearAll(): Steps<void> {
    for (let at = 0; at < SHELVES * SHELF_WORDS && this.releases; at += SHELF_WORDS) {
      if (this.take(at, State.Full)) yield* this.clear(at);
    }
  }

  private *verifyAll(): Steps<void> {
    for (let at = 0; at < SHELVES * SHELF_WORDS; at += SHELF_WORDS) {
      if (this.thread.ledger[at] === State.Full) yield this.verify(at);
    }
  }

  private take(at: number, state: State): boolean {
    return atomics.compareExchange(this.thread.ledger, at, state, State.Taken) === state;
  }

  private *fill(at: number): Steps<boolean> {
    const { thread, source } = this;
    const { size, mark } = this.unfinished ?? {
      size: 1 + thread.below(VALUE_SIZE),
      mark: thread.below(2 ** 30),
    };
    for (let index = 0; index < size; index++) source[index] = byteOf(mark, index);
    const extending = this.unfinished || (this.extends && thread.below(4) === 0);
    const handle = yield* extending ? this.extend(size, mark) : this.allocate(size);
    if (handle === undefined) return false;
    // Handles may be signed or not, so the sign goes with the size.
    thread.ledger[at + Shelf.Handle] = handle;
    thread.ledger[at + Shelf.Size] = handle < 0 ? -size : size;
    thread.ledger[at + Shelf.Mark] = mark;
    return true;
  }

  private *allocate(size: number): Steps<number | undefined> {
    const { thread, allocator } = this;
    thread.enter('allocate');
    const handle = this.granted(yield allocator.allocate(size));
    if (handle === undefined) return undefined;
    thread.enter('write');
    yield allocator.write(handle, this.source, size);
    thread.leave(Count.Writes);
    return handle;
  }

  private *extend(size: number, mark: number): Steps<number | undefined> {
    const { thread, allocator } = this;
    if (!this.unfinished) {
      thread.enter('begin');
      yield allocator.begin();
      thread.leave(Count.Writes);
      this.unfinished = { size, mark, appended: false };
    }
    if (!this.unfinished.appended) {
      thread.enter('append');
      this.unfinished.appended = yield allocator.append(this.source, size);
      thread.leave(this.unfinished.appended ? Count.Writes : Count.Refusals);
      if (!this.unfinished.appended) return undefined;
    }
    thread.enter('finalize');
    const handle = this.granted(yield allocator.finalize());
    if (handle !== undefined) this.unfinished = undefined;
    return handle;
  }

  private granted(handle: number | undefined): number | undefined {
    this.thread.leave(handle === undefined ? Count.Refusals : Count.Writes);
    if (handle === undefined || handle === (handle | 0) || handle === handle >>> 0) return handle;
    return this.thread.fail(`got ${shown(handle)} for a handle, which is no 32-bit integer`);
  }

  /** Releases the buffer of a shelf that this thread has taken, and at times those of the next shelves with it. */
  private *clear(first: number): Steps<void> {
    const { thread, allocator } = this;
    const shelves = [first];
    const together = this.releasesAll && thread.below(4) === 0;
    for (let turn = 1; together && turn < MOST_RELEASED_AT_ONCE; turn++) {
      const at = (first + turn * SHELF_WORDS) % (SHELVES * SHELF_WORDS);
      if (this.take(at, State.Full)) shelves.push(at);
    }
    if (this.reads) for (const at of shelves) yield this.verify(at);
    const handles = shelves.map((at) => this.handleAt(at));
    thread.enter(together ? 'releaseAll' : 'release');
    yield together ? allocator.releaseAll(handles, handles.length) : allocator.release(handles[0]);
    thread.leave(Count.Writes);
    for (const at of shelves) atomics.store(thread.ledger, at, State.Empty);
  }

  private handleAt(at: number): number {
    const { ledger } = this.thread;
    return ledger[at + Shelf.Size] < 0 ? ledger[at + Shelf.Handle] : ledger[at + Shelf.Handle] >>> 0;
  }

  private verify(at: number): MaybePromise<number> {
    const { thread } = this;
    const handle = this.handleAt(at);
    const size = Math.abs(thread.ledger[at + Shelf.Size]);
    let index = size;
    const compare = (found: number): void => {
      thread.leave(Count.Reads);
      const written = byteOf(thread.ledger[at + Shelf.Mark], index);
      if (found === written) return;
      thread.fail(
        `found a damaged buffer: byte ${index} of buffer ${handle} is ${shown(found)}, not ${written}, so it ` +
          'overlaps another or was freed while live',
      );
    };
    return repeat(() => {
      thread.enter('read');
      return andThen(this.allocator.read(handle, --index), compare);
    }, size);
  }
}

export const allocatorSoaker: Soaker = {
  Workload: AllocatorSoak,
  capacity: SHELVES,
  ledgerWords: SHELVES * SHELF_WORDS,
  reads: ['read'],
  obstacleTo: ({ sharing }) => (sharing === 'messages' ? CARRIES_BUFFERS : undefined),
};
