// The shared record of an allocator's workload: a shelf for each buffer that may be live.
//
//   shelf: [ state ][ handle ][ size ][ mark ]
//
// A thread takes a shelf by CAS, and passes over one that is taken, so nobody waits here for the victim.
import { atomics } from '../../instrument/natives.js';
import type { AllocatorOperations } from '../../subjects/contract/index.js';
import { byteOf, VALUE_SIZE } from '../sealed-values.js';
import type { Soaker, SoakWorkload } from '../soak.js';
import { Count } from '../soak-status.js';
import { type SoakThread, shown } from '../soak-thread.js';

const CARRIES_BUFFERS = 'it carries its buffers by messages, so threads have no handles to share';

const SHELVES = 64;
const SHELF_WORDS = 4;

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
  }

  step(): boolean {
    const first = this.thread.below(SHELVES);
    let mayAllocate = this.allocates;
    for (let turn = 0; turn < SHELVES; turn++) {
      const at = ((first + turn) % SHELVES) * SHELF_WORDS;
      if (this.releases && this.clear(at)) return true;
      if (!mayAllocate || !this.take(at, State.Empty)) continue;
      mayAllocate = this.fill(at);
      atomics.store(this.thread.ledger, at, mayAllocate ? State.Full : State.Empty);
      if (mayAllocate) return true;
    }
    return false;
  }

  shed(): void {
    for (let shelf = 0; shelf < SHELVES && this.releases; shelf++) this.clear(shelf * SHELF_WORDS);
  }

  audit(): void {
    for (let at = 0; at < SHELVES * SHELF_WORDS; at += SHELF_WORDS) {
      if (this.thread.ledger[at] === State.Full) this.verify(at);
    }
  }

  private take(at: number, state: State): boolean {
    return atomics.compareExchange(this.thread.ledger, at, state, State.Taken) === state;
  }

  private fill(at: number): boolean {
    const { thread, source } = this;
    const { size, mark } = this.unfinished ?? {
      size: 1 + thread.below(VALUE_SIZE),
      mark: thread.below(2 ** 30),
    };
    for (let index = 0; index < size; index++) source[index] = byteOf(mark, index);
    const extending = this.unfinished || (this.extends && thread.below(4) === 0);
    const handle = extending ? this.extend(size, mark) : this.allocate(size);
    if (handle === undefined) return false;
    // Handles may be signed or not, so the sign goes with the size.
    thread.ledger[at + Shelf.Handle] = handle;
    thread.ledger[at + Shelf.Size] = handle < 0 ? -size : size;
    thread.ledger[at + Shelf.Mark] = mark;
    return true;
  }

  private allocate(size: number): number | undefined {
    const { thread, allocator } = this;
    thread.enter('allocate');
    const handle = this.granted(allocator.allocate(size));
    if (handle === undefined) return undefined;
    thread.enter('write');
    allocator.write(handle, this.source, size);
    thread.leave(Count.Writes);
    return handle;
  }

  private extend(size: number, mark: number): number | undefined {
    const { thread, allocator } = this;
    if (!this.unfinished) {
      thread.enter('begin');
      allocator.begin();
      thread.leave(Count.Writes);
      this.unfinished = { size, mark, appended: false };
    }
    if (!this.unfinished.appended) {
      thread.enter('append');
      this.unfinished.appended = allocator.append(this.source, size);
      thread.leave(this.unfinished.appended ? Count.Writes : Count.Refusals);
      if (!this.unfinished.appended) return undefined;
    }
    thread.enter('finalize');
    const handle = this.granted(allocator.finalize());
    if (handle !== undefined) this.unfinished = undefined;
    return handle;
  }

  private granted(handle: number | undefined): number | undefined {
    this.thread.leave(handle === undefined ? Count.Refusals : Count.Writes);
    if (handle === undefined || handle === (handle | 0) || handle === handle >>> 0) return handle;
    return this.thread.fail(`got ${shown(handle)} for a handle, which is no 32-bit integer`, handle);
  }

  private clear(at: number): boolean {
    const { thread } = this;
    if (!this.take(at, State.Full)) return false;
    if (this.reads) this.verify(at);
    thread.enter('release');
    this.allocator.release(this.handleAt(at));
    thread.leave(Count.Writes);
    atomics.store(thread.ledger, at, State.Empty);
    return true;
  }

  private handleAt(at: number): number {
    const { ledger } = this.thread;
    return ledger[at + Shelf.Size] < 0 ? ledger[at + Shelf.Handle] : ledger[at + Shelf.Handle] >>> 0;
  }

  private verify(at: number): void {
    const { thread } = this;
    const handle = this.handleAt(at);
    for (let index = Math.abs(thread.ledger[at + Shelf.Size]) - 1; index >= 0; index--) {
      thread.enter('read');
      const found = this.allocator.read(handle, index);
      thread.leave(Count.Reads);
      const written = byteOf(thread.ledger[at + Shelf.Mark], index);
      if (found === written) continue;
      thread.fail(
        `found a damaged buffer: byte ${index} of buffer ${handle} is ${shown(found)}, not ${written}, so it ` +
          'overlaps another or was freed while live',
        found,
      );
    }
  }
}

export const allocatorSoaker: Soaker = {
  Workload: AllocatorSoak,
  capacity: SHELVES,
  ledgerWords: SHELVES * SHELF_WORDS,
  read: 'read',
  obstacleTo: ({ sharing }) => (sharing === 'messages' ? CARRIES_BUFFERS : undefined),
};
