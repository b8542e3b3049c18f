import { dispose } from '../disposable.js';
import { OutOfMemoryError } from '../errors.js';
import { Heap, type SharedHeap } from '../memory/heap.js';
import {
  EPOCH,
  FREED,
  HEAP_OPTIONS,
  type HeapOptions,
  PENDING,
  PENDING_BYTES,
  STATE,
} from '../memory/layout.js';
import type { AttachOptions, ThreadSlot } from '../memory/thread-slot.js';
import { endIdleLeases } from '../memory/turn.js';
import { isCell } from '../memory/word.js';
import { assertHandle, checkOptions, type OptionNames, wholeNumber } from '../options.js';
import { printSummary } from '../printing.js';
import { EpochGuard } from './epoch-guard.js';
import { GRACE, Limbo } from './limbo.js';

// A pin, in the low bits of a thread slot's STATE.
const PINNED = 2;
const PIN_MASK = 0xe;

function pinAt(epoch: number): number {
  return ((epoch & 3) << 2) | PINNED;
}

// Garbage that could not be freed is tried again after this many operations.
const RETRY_AFTER = 64;
// An operation that ran out of memory collects and starts again this often.
const RELIEF_ROUNDS = 3;
// In each round, it gives another thread this long to finish the operation that holds garbage back.
const RELIEF_MS = 8;

export interface EpochsOptions extends HeapOptions, AttachOptions {
  /** The heap whose blocks are retired. Without it, one is made from the other options. */
  heap?: Heap | undefined;
  /** A thread collects after it has retired this many blocks. Default: 64. */
  retireBatch?: number | undefined;
}

const OPTIONS: OptionNames<EpochsOptions> = { ...HEAP_OPTIONS, heap: true, retireBatch: true };

/** A cloneable handle to an `Epochs`. Its fields are not part of the API. */
export interface SharedEpochs {
  readonly kind: 'Epochs';
  readonly heap: SharedHeap;
  readonly retireBatch: number;
}

export interface EpochsStats {
  epoch: number;
  /** Blocks that are retired and not yet freed, and their bytes. */
  pending: number;
  pendingBytes: number;
  /** Blocks that were retired and then freed, modulo 2^32. */
  freed: number;
}

/**
 * Epoch-based reclamation of a heap's blocks. Read pointers with `Atomics.load` while pinned, and
 * retire a block once it is unlinked: it is freed after every pin that could have seen it has ended.
 */
export class Epochs {
  /** This thread's handle to the heap. */
  readonly heap: Heap;
  private readonly words: Int32Array;
  private readonly slot: ThreadSlot;
  private readonly limbo: Limbo;
  private readonly batchBytes: number;
  private pins = 0;
  /** Operations until the next collection; 0 when none is due. */
  private countdown = 0;
  private releasedAt = 0;

  private constructor(
    /** Pass it to another thread, and `attach` there. */
    readonly shared: SharedEpochs,
    options: AttachOptions,
  ) {
    this.heap = Heap.attach(shared.heap, options);
    this.words = this.heap.words;
    this.slot = this.heap.slot;
    this.limbo = new Limbo(this.heap);
    this.batchBytes = Math.min(1 << 18, shared.heap.layout.maxBytes >>> 6);
  }

  static create(given: EpochsOptions = {}): Epochs {
    const options = checkOptions('Epochs.create', given, OPTIONS);
    const retireBatch = wholeNumber('retireBatch', options.retireBatch ?? 64, 1, 1 << 20);
    return new Epochs(
      { kind: 'Epochs', heap: (options.heap ?? Heap.create(options)).shared, retireBatch },
      options,
    );
  }

  static attach(shared: SharedEpochs, given: AttachOptions = {}): Epochs {
    assertHandle(shared, 'Epochs');
    const options = checkOptions('Epochs.attach', given, OPTIONS);
    return new Epochs(shared, options);
  }

  /** Whether this handle holds a pin. */
  get isPinned(): boolean {
    return this.pins > 0;
  }

  /** Pins this thread until the guard is released. Pins nest. */
  pin(): EpochGuard {
    this.slot.assertOpen();
    return new EpochGuard(this);
  }

  /** @internal `pin` without a guard. Pair it with `leave` in a `finally`. */
  enter(): void {
    if (this.pins === 0) {
      const { slot, words } = this;
      slot.open();
      // A plain read is enough: a stale epoch holds collection back, and never lets it run ahead.
      Atomics.store(words, slot.base + STATE, slot.heldState | pinAt(words[EPOCH]));
    }
    this.pins++;
  }

  /** @internal */
  leave(): void {
    if (--this.pins !== 0) return;
    const { slot } = this;
    Atomics.store(this.words, slot.base + STATE, slot.heldState);
    if (this.countdown !== 0 && --this.countdown === 0) this.collectOwn();
    slot.done();
  }

  /** Frees a block, which no new reader can reach any more, once no pin can still see it. */
  retire(pointer: number): void {
    this.enter();
    try {
      this.retirePinned(pointer, false);
    } finally {
      this.leave();
    }
  }

  /** @internal Retires the cell of an unmarked tagged word, if it has one. The caller is pinned. */
  retireWord(word: number): void {
    if (isCell(word)) this.retirePinned(word, false);
  }

  /** @internal A `shielded` block also waits until no thread slot shields it. */
  retirePinned(pointer: number, shielded: boolean): void {
    this.heap.assertLive(pointer);
    const { base } = this.slot;
    const bytes = this.limbo.add(base, pointer, shielded);
    // The slot's counts decide, not the handle's: short-lived handles add to the same garbage.
    const due =
      this.words[base + PENDING] % this.shared.retireBatch === 0 ||
      this.words[base + PENDING_BYTES] % this.batchBytes < bytes;
    if (due || shielded) this.countdown = 1;
  }

  /**
   * Advances the epoch by one if every pinned thread has caught up with it, and frees what this
   * thread retired three advances ago. Returns whether the epoch advanced.
   */
  tryCollect(): boolean {
    const { slot } = this;
    slot.open();
    const epoch = this.stamp(slot.base);
    const after = this.advance(epoch, 1);
    this.limbo.release(slot.base, after);
    slot.done();
    return after !== epoch;
  }

  /** Frees all the garbage of this thread and of idle threads, as far as pins allow. Never waits. */
  flush(): void {
    const { slot, limbo } = this;
    const collect = (base: number): void => {
      if (!limbo.isEmpty(base)) limbo.release(base, this.advance(this.stamp(base), GRACE));
    };
    slot.open();
    collect(slot.base);
    slot.eachFree(collect);
    slot.done();
  }

  /**
   * Takes back the thread slots of a dead thread that attached as `owner`, which ends its pins.
   * The thread must never run again. Returns how many slots it held.
   */
  recover(owner: number): number {
    this.slot.assertOpen();
    const found = this.slot.eachOwnedBy(owner, (base) => this.limbo.repair(base, this.epoch));
    this.flush();
    return found;
  }

  get epoch(): number {
    return Atomics.load(this.words, EPOCH);
  }

  /** Exact when no other thread is retiring or collecting. */
  stats(): EpochsStats {
    const { slot } = this;
    slot.assertOpen();
    return {
      epoch: this.epoch >>> 0,
      pending: slot.sum(PENDING),
      pendingBytes: slot.sum(PENDING_BYTES),
      freed: slot.sum(FREED) >>> 0,
    };
  }

  /** Ends this handle. Other threads free the garbage that it leaves. */
  close(): void {
    this.heap.close();
  }

  [dispose](): void {
    this.heap[dispose]();
  }

  /**
   * @internal For an operation that threw without taking effect and has left its pin. Makes room
   * for one more attempt if it ran out of memory; otherwise, or after a few attempts, rethrows.
   */
  relieve(thrown: unknown, attempt: number): void {
    if (!(thrown instanceof OutOfMemoryError) || attempt >= RELIEF_ROUNDS) throw thrown;
    endIdleLeases();
    const start = this.epoch;
    const deadline = performance.now() + (this.isPinned ? 0 : RELIEF_MS);
    this.flush();
    while (((this.advance(this.epoch, GRACE) - start) | 0) < GRACE && performance.now() < deadline);
    this.flush();
  }

  /** @internal Runs `work` pinned, and again after `relieve` if it runs out of memory. */
  retrying<T>(work: () => T): T {
    for (let attempt = 0; ; attempt++) {
      let failure: unknown;
      this.enter();
      try {
        return work();
      } catch (thrown) {
        failure = thrown;
      } finally {
        this.leave();
      }
      this.relieve(failure, attempt);
    }
  }

  /** @internal Whether no pin that began before the epoch was `stamp` can still be held. */
  hasPassed(stamp: number): boolean {
    return (this.epoch - stamp) >>> 0 >= GRACE;
  }

  private stamp(base: number): number {
    const { epoch } = this;
    this.limbo.stamp(base, epoch);
    return epoch;
  }

  private collectOwn(): void {
    const { base } = this.slot;
    const epoch = this.advance(this.stamp(base), GRACE);
    // While a pin holds the epoch still, garbage grows, and walking it again would free nothing.
    if (epoch !== this.releasedAt) this.limbo.release(base, epoch);
    this.releasedAt = epoch;
    if (!this.limbo.isEmpty(base)) this.countdown = RETRY_AFTER;
  }

  /** Moves the epoch on from `from` by up to `steps`. Returns the latest epoch that it saw. */
  private advance(from: number, steps: number): number {
    const { words, slot } = this;
    let epoch = from;
    for (let step = 0; step < steps; step++) {
      for (let index = slot.used - 1; index >= 0; index--) {
        const pin = Atomics.load(words, slot.baseOf(index) + STATE) & PIN_MASK;
        if (pin !== 0 && pin !== pinAt(epoch)) return epoch;
      }
      const next = (epoch + 1) | 0;
      // Takes effect here.
      const seen = Atomics.compareExchange(words, EPOCH, epoch, next);
      epoch = seen === epoch ? next : seen;
    }
    return epoch;
  }
}

printSummary(Epochs, (epochs) => epochs.stats());
