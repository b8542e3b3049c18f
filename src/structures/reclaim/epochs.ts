// Reclamation runs on two clocks.
//
// The epoch frees garbage quickly: a block goes once every pin that began before its retirement has
// ended. A pin that lasts holds the epoch still, and with it all garbage.
//
// The era bounds that. Every block is born in an era, and a bounded pin only follows pointers while its
// own era lasts: it checks after each load, and starts again if it was overtaken. So when too much
// garbage waits for a bounded pin, a thread ends the era. The epoch then moves on without that pin,
// which holds back only the blocks that were born by its era. This is the scheme of hazard eras, with
// epochs to keep the era from changing while no thread is stalled.

import { dispose } from '../disposable.js';
import { OutOfMemoryError } from '../errors.js';
import { Heap, type SharedHeap } from '../memory/heap.js';
import * as layout from '../memory/layout.js';
import { FREED, HEAP_OPTIONS, type HeapOptions, PENDING, PENDING_BYTES } from '../memory/layout.js';
import * as pins from '../memory/pin-word.js';
import type { AttachOptions, ThreadSlot } from '../memory/thread-slot.js';
import { endIdleLeases } from '../memory/turn.js';
import { isCell } from '../memory/word.js';
import { assertHandle, checkOptions, type OptionNames, wholeNumber } from '../options.js';
import { printSummary } from '../printing.js';
import { Clocks, GRACE } from './clocks.js';
import { Collector } from './collector.js';
import { type Deleter, Deleters } from './deleters.js';
import { EpochGuard } from './epoch-guard.js';
import { Patience } from './patience.js';

// The compiler folds a module's own constants, but loads and checks an import at every use.
const { EPOCH, ERA, PIN } = layout;
const { FIRM, pinWord, USER } = pins;

// Garbage that could not be freed is tried again after this many operations.
const RETRY_AFTER = 64;
// Work that is long enough to be overtaken this often in a row gets a firm pin. Other threads then
// catch up with the epoch, so none ends the era.
const MOST_OVERTAKEN = 3;

/** @internal Thrown when the era in which an operation began has ended. The operation leaves its pin, and starts again. */
export const OVERTAKEN = new Error('an operation was overtaken, and did not start again');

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
  private readonly clocks: Clocks;
  private readonly collector: Collector;
  private readonly patience: Patience;
  private deleters: Deleters | undefined = undefined;
  private pins = 0;
  /** The era in which the innermost operation began, and those of the pins around it. */
  private era = 0;
  private readonly outerEras: number[] = [];
  /** The era of the outermost pin. */
  private pinnedEra = 0;
  /** Operations until the next collection; 0 when none is due. */
  private countdown = 0;

  private constructor(
    /** Pass it to another thread, and `attach` there. */
    readonly shared: SharedEpochs,
    options: AttachOptions,
  ) {
    this.heap = Heap.attach(shared.heap, options);
    this.words = this.heap.views.wordsFor(this);
    this.slot = this.heap.slot;
    this.clocks = new Clocks(this.words, this.slot);
    this.collector = new Collector(this.heap, this.clocks, shared.retireBatch);
    this.patience = new Patience(this.heap);
    this.heap.collect = () => this.collector.collectAll();
    this.slot.onAbandon = () => {
      this.pins = 0;
      this.outerEras.length = 0;
    };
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

  /**
   * @internal A bounded pin. Under it, each load of a pointer is followed by `check` before the pointer
   * is used, and no callback of the user's runs. Pair it with `leave` in a `finally`.
   */
  enterBounded(): void {
    this.enterAs(0);
  }

  /** @internal */
  leave(): void {
    if (--this.pins === 0) {
      const { slot } = this;
      Atomics.store(this.words, slot.base + PIN, 0);
      if (this.countdown !== 0) this.countDown();
      slot.done();
    } else this.leaveInner();
  }

  /** @internal A pin that the user ends, or else the thread's exit. Pair it with `letGo`. */
  hold(firm: boolean): void {
    this.enterAs(firm ? USER | FIRM : USER);
    this.slot.watchTurn();
  }

  /** @internal */
  letGo(): void {
    if (this.pins > 0) this.leave();
  }

  /** @internal Whether a pointer that the caller has loaded may lie outside its pin, or its views. */
  get isOvertaken(): boolean {
    // A plain read is enough: a block from a later era was published after its maker saw that era. A read
    // that misses a new era leaves the pin in its old one, for which blocks are held back.
    return this.words[ERA] !== this.era && this.confirmOvertaken();
  }

  /** @internal */
  check(): void {
    // A plain read, as in `isOvertaken`.
    if (this.words[ERA] !== this.era) this.overtake();
  }

  /** @internal An atomic load of a word that may hold a pointer, and a `check`. */
  load(index: number): number {
    const { words } = this;
    const word = Atomics.load(words, index);
    // A plain read, as in `isOvertaken`.
    if (words[ERA] !== this.era) this.overtake();
    return word;
  }

  /**
   * @internal For upkeep after an operation has taken effect, which cannot start again. Rethrows all
   * but OVERTAKEN, and makes the pin firm. The blocks that the caller has reached stay protected, but
   * their links may dangle, so it searches again from the root.
   */
  carryOn(thrown: unknown): void {
    if (thrown !== OVERTAKEN) throw thrown;
    this.strengthen(FIRM);
    this.joinEra();
  }

  /**
   * Frees a block, which no new reader can reach any more, once no pin can still see it. A `deleter` is
   * called then instead, and frees the block itself. It runs on this thread, in a later `retire` with a
   * deleter, or in `tryCollect`, `flush` or `close`.
   */
  retire(pointer: number, deleter?: Deleter): void {
    this.deleters?.assertAbsent(pointer);
    // `pointers.forEach(retire)` passes an index.
    if (deleter !== undefined && typeof deleter !== 'number') {
      this.deleters ??= new Deleters(this);
      this.deleters.add(pointer, deleter);
      if (this.deleters.isDue) this.runDeleters();
      return;
    }
    this.enterBounded();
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
    if (this.collector.add(pointer, shielded) || shielded) this.countdown = 1;
  }

  /**
   * Advances the epoch by one if every pinned thread has caught up with it, and frees what this
   * thread retired three advances ago. Returns whether the epoch advanced.
   */
  tryCollect(): boolean {
    const { slot } = this;
    slot.open();
    const { epoch } = this;
    if (!this.collector.sweepOwn(1)) this.clocks.advance(epoch, 1);
    slot.done();
    const advanced = this.epoch !== epoch;
    this.deleters?.run();
    return advanced;
  }

  /** Frees the garbage of all threads, as far as pins allow. Never waits. */
  flush(): void {
    // Deleters may retire more.
    while (this.runDeleters());
    this.slot.open();
    this.collector.collectAll();
    this.slot.done();
  }

  /**
   * Takes back the thread slots of a dead thread that attached as `owner`, which ends its pins.
   * The thread must never run again. Returns how many slots it held.
   */
  recover(owner: number): number {
    const found = this.heap.recover(owner);
    this.flush();
    return found;
  }

  get epoch(): number {
    return this.clocks.epoch;
  }

  /** Exact when no other thread is retiring or collecting. */
  stats(): EpochsStats {
    const { slot } = this;
    slot.assertOpen();
    return {
      epoch: this.epoch >>> 0,
      pending: Math.max(0, slot.sum(PENDING)),
      pendingBytes: Math.max(0, slot.sum(PENDING_BYTES)),
      freed: slot.sum(FREED) >>> 0,
    };
  }

  /** Ends this handle. Other threads free the garbage that it leaves. */
  close(): void {
    try {
      this.deleters?.finish();
    } finally {
      this.heap.close();
    }
  }

  [dispose](): void {
    if (!this.slot.isClosed) this.close();
  }

  /**
   * @internal For an operation that threw without taking effect and has left its pin. Returns if it is
   * to start again: it was overtaken, or it ran out of memory and some may be free now. Otherwise rethrows.
   */
  relieve(thrown: unknown, attempt: number): void {
    if (thrown === OVERTAKEN) return;
    if (!(thrown instanceof OutOfMemoryError) || !this.patience.wait(attempt)) throw thrown;
    endIdleLeases();
    this.clocks.endEra();
    this.clocks.advance(this.epoch, GRACE);
    this.flush();
  }

  /** @internal Runs `work` under a bounded pin, and again whenever `relieve` says so. */
  retrying<T>(work: () => T): T {
    for (let attempt = 0, overtaken = 0; ; ) {
      let failure: unknown;
      this.enterAs(overtaken < MOST_OVERTAKEN ? 0 : FIRM);
      try {
        return work();
      } catch (thrown) {
        failure = thrown;
      } finally {
        this.leave();
      }
      if (failure === OVERTAKEN) overtaken++;
      else this.relieve(failure, attempt++);
    }
  }

  /** @internal Whether no pin that began before the epoch was `stamp` can still be held. */
  hasPassed(stamp: number): boolean {
    const { clocks } = this;
    return (clocks.epoch - stamp) >>> 0 >= GRACE && clocks.agesOfOldPins(clocks.era).length === 0;
  }

  /** Returns whether any deleter ran. */
  private runDeleters(): boolean {
    if (this.deleters === undefined || this.deleters.isEmpty) return false;
    this.clocks.advance(this.epoch, GRACE);
    return this.deleters.run();
  }

  // What is rare stands apart, so that the compiler inlines the rest into every read.
  private enterAs(kind: number): void {
    if (this.pins === 0) {
      const { slot, words } = this;
      slot.open();
      // A plain read is enough: with a stale era the pin is an old one, which a younger block overtakes.
      if (words[ERA] !== this.pinnedEra) this.renewPinnedEra();
      // A plain read is enough: whatever epoch a pin carries, it stops one of two advances; see GRACE.
      Atomics.store(words, slot.base + PIN, pinWord(this.pinnedEra, words[EPOCH], kind));
    } else this.enterInner(kind);
    this.pins++;
  }

  private renewPinnedEra(): void {
    this.joinEra();
    this.pinnedEra = this.era;
    this.heap.era = this.era;
  }

  private enterInner(kind: number): void {
    // The PIN word keeps the outermost era, so only the epoch can protect what is younger.
    this.strengthen(kind | FIRM);
    this.outerEras.push(this.era);
    if (this.isOvertaken) this.joinEra();
  }

  private leaveInner(): void {
    this.era = this.outerEras.pop() as number;
  }

  private countDown(): void {
    if (--this.countdown === 0 && this.collector.collectOwn()) this.countdown = RETRY_AFTER;
  }

  /** A caller with no pin only reads figures, and needs no more than views that cover them. */
  private overtake(): void {
    if (this.pins === 0) this.renewPinnedEra();
    else if (this.confirmOvertaken()) throw OVERTAKEN;
  }

  /**
   * Reads the era atomically, so that the plain read of the next pin cannot go back to the one that has
   * ended. Otherwise an operation could start again in that era for ever.
   */
  private confirmOvertaken(): boolean {
    return this.clocks.era !== this.era;
  }

  private joinEra(): void {
    this.era = this.clocks.era;
    this.heap.views.catchUp();
  }

  private strengthen(kind: number): void {
    const { words } = this;
    const at = this.slot.base + PIN;
    // Plain reads are enough: while this thread lives, no other writes its pin.
    if ((words[at] & kind) === kind) return;
    // The epoch stays as it was: if it is stale by now, this counts as a new pin that read it late.
    Atomics.store(words, at, words[at] | kind);
  }
}

printSummary(Epochs, (epochs) => epochs.stats());
