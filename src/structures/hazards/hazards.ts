// The root block, in cache lines:
//
//   [ head of the hazard slots ][ garbage of thread slot 0 ][ garbage of thread slot 1 ] ...

import { dispose } from '../disposable.js';
import { Heap, type SharedHeap } from '../memory/heap.js';
import {
  FREED,
  HEAP_OPTIONS,
  type HeapOptions,
  LINE,
  PENDING,
  PENDING_BYTES,
  spaced,
} from '../memory/layout.js';
import type { AttachOptions } from '../memory/thread-slot.js';
import { endAfterTurn, forgetAtExit, type Holding, type Lease, releaseAtExit } from '../memory/turn.js';
import { assertHandle, checkOptions, type OptionNames, wholeNumber } from '../options.js';
import { printSummary } from '../printing.js';
import { Garbage } from './garbage.js';
import { HazardSlots } from './hazard-slots.js';
import { Shield } from './shield.js';

export interface HazardsOptions extends HeapOptions, AttachOptions {
  /** The heap whose blocks are retired. Without it, one is made from the other options. */
  heap?: Heap | undefined;
  /** A thread collects after it has retired this many blocks. Default: 64. */
  retireBatch?: number | undefined;
}

const OPTIONS: OptionNames<HazardsOptions> = { ...HEAP_OPTIONS, heap: true, retireBatch: true };

/** A cloneable handle to a `Hazards`. Its fields are not part of the API. */
export interface SharedHazards {
  readonly kind: 'Hazards';
  readonly heap: SharedHeap;
  readonly root: number;
  readonly retireBatch: number;
}

export interface HazardsStats {
  /** Blocks that are retired and not yet freed, and their bytes. */
  pending: number;
  pendingBytes: number;
  /** Blocks that were retired and then freed, modulo 2^32. */
  freed: number;
  /** Shields that are held now, on all threads. */
  shields: number;
  /** Hazard slots, held or waiting for reuse. */
  slots: number;
}

/**
 * Hazard-pointer reclamation of a heap's blocks. Read a pointer through a `Shield`, and retire a
 * block once it is unlinked: it is freed when no shield protects it. A stalled thread holds back
 * only the blocks that its shields name.
 */
export class Hazards {
  private readonly slots: HazardSlots;
  private readonly garbage: Garbage;
  private readonly shields: Shield[] = [];
  /** What `atExit` waits for: the end of this turn, or the release of shields that outlived one. */
  private watch: 'none' | 'turn' | 'shields' = 'none';

  private constructor(
    /** Pass it to another thread, and `attach` there. */
    readonly shared: SharedHazards,
    /** This thread's handle to the heap. */
    readonly heap: Heap,
    owner: number | undefined,
  ) {
    this.slots = new HazardSlots(heap, shared.root >> 2, owner);
    const firstRecord = spaced((shared.root >> 2) + LINE, heap.shared.layout.spacing);
    this.garbage = new Garbage(heap, this.slots, firstRecord, shared.retireBatch);
    heap.collect = () => this.collect();
    heap.waiting = () => ({
      bytes: this.garbage.sum(PENDING_BYTES),
      cause: 'shields, until they are cleared',
    });
  }

  static create(given: HazardsOptions = {}): Hazards {
    const options = checkOptions('Hazards.create', given, OPTIONS);
    const retireBatch = wholeNumber('retireBatch', options.retireBatch ?? 64, 1, 1 << 20);
    const heap = options.heap ? Heap.attach(options.heap.shared, options) : Heap.create(options);
    const { spacing, slotCount } = heap.shared.layout;
    const root = heap.allocateZeroed(4 * (LINE + spacing * (1 + slotCount)));
    return new Hazards({ kind: 'Hazards', heap: heap.shared, root, retireBatch }, heap, options.owner);
  }

  static attach(shared: SharedHazards, given: AttachOptions = {}): Hazards {
    assertHandle(shared, 'Hazards');
    const options = checkOptions('Hazards.attach', given, OPTIONS);
    return new Hazards(shared, Heap.attach(shared.heap, options), options.owner);
  }

  /** A shield that protects nothing yet. Throws `OutOfMemoryError` if it needs a new slot in a full heap. */
  shield(): Shield {
    this.heap.slot.assertOpen();
    const shield = new Shield(this.heap, this.slots.acquire(), this.forget);
    shield.index = this.shields.push(shield) - 1;
    if (this.watch === 'none') {
      this.watch = 'turn';
      endAfterTurn(this.atExit);
    }
    return shield;
  }

  /** Frees a block, which no link leads to any more, once no shield protects it. */
  retire(pointer: number): void {
    const { slot } = this.heap;
    this.heap.assertLive(pointer);
    slot.open();
    if (this.garbage.add(slot.base, pointer)) this.sweep(false);
    slot.done();
  }

  /** Frees the unprotected garbage of all threads. Returns how many blocks. Never waits. */
  collect(): number {
    const { slot } = this.heap;
    slot.open();
    const freed = this.sweep(true);
    slot.done();
    return freed;
  }

  /**
   * Takes back the shields, the garbage and the thread slots of a dead thread that attached as
   * `owner`. The thread must never run again. Returns how many shields it held.
   */
  recover(owner: number): number {
    this.heap.recover(owner);
    const ours = new Set(this.shields.map((shield) => shield.slot));
    const found = this.slots.recover(owner, ours);
    this.collect();
    return found;
  }

  /** Exact when no other thread is retiring or collecting. */
  stats(): HazardsStats {
    const { garbage } = this;
    this.heap.slot.assertOpen();
    return {
      pending: Math.max(0, garbage.sum(PENDING)),
      pendingBytes: Math.max(0, garbage.sum(PENDING_BYTES)),
      freed: garbage.sum(FREED) >>> 0,
      ...this.slots.count(),
    };
  }

  /** Ends this handle and releases its shields. Other threads free the garbage that it leaves. */
  close(): void {
    this.releaseShields();
    this.heap.close();
  }

  [dispose](): void {
    if (!this.heap.slot.isClosed) this.close();
  }

  private sweep(everyThread: boolean): number {
    return this.garbage.sweep(this.heap.slot.base, everyThread);
  }

  private releaseShields(): void {
    for (const shield of this.shields.toReversed()) shield.release();
  }

  private readonly forget = (shield: Shield): void => {
    const { shields } = this;
    const last = shields.pop() as Shield;
    if (last !== shield) shields[shield.index] = last;
    last.index = shield.index;
    this.slots.release(shield.slot);
    if (this.watch !== 'shields' || shields.length > 0) return;
    this.watch = 'none';
    forgetAtExit(this.atExit);
  };

  // Most shields end within their turn, and cost no registration.
  private readonly atExit: Lease & Holding = {
    releaseIfIdle: () => {
      this.watch = this.shields.length > 0 ? 'shields' : 'none';
      if (this.watch === 'shields') releaseAtExit(this.atExit);
    },
    releaseAtExit: () => this.releaseShields(),
  };
}

printSummary(Hazards, (hazards) => hazards.stats());
