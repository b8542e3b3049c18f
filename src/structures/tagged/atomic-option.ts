// An option is one of the maps' tagged words (memory/word.ts): EMPTY, a small integer, or a cell.
// Only the thread that swapped a cell out reads it, so it needs no pin and is freed at once.

import { dispose } from '../disposable.js';
import { ReleasedError } from '../errors.js';
import {
  type Codec,
  type CodecName,
  codecFor,
  decodeValue,
  encodeValue,
  nameOfCodec,
} from '../maps/codec.js';
import { assertAddress } from '../memory/address.js';
import type { Cells, Plain } from '../memory/cells.js';
import { Heap, type SharedHeap } from '../memory/heap.js';
import { HEAP_OPTIONS, type HeapOptions } from '../memory/layout.js';
import type { AttachOptions } from '../memory/thread-slot.js';
import { EMPTY } from '../memory/word.js';
import { assertHandle, checkOptions, type OptionNames } from '../options.js';
import { printSummary } from '../printing.js';
import { cellsOf } from './stored-values.js';

const DEFAULT_BYTES = 2 ** 26;

export interface AtomicOptionAttachOptions<V> extends AttachOptions {
  /** Stores values your own way, such as instances of a class. Every thread gives the same one. */
  codec?: Codec<V> | undefined;
}

/** `maxBytes` is 64 MiB by default. */
export interface AtomicOptionOptions<V> extends AtomicOptionAttachOptions<V>, HeapOptions {}

const OPTIONS: OptionNames<AtomicOptionOptions<unknown>> = { ...HEAP_OPTIONS, codec: true };

/** A cloneable handle to an `AtomicOption`. Its fields are not part of the API. */
export interface SharedOption {
  readonly kind: 'AtomicOption';
  readonly heap: SharedHeap;
  readonly address: number;
  readonly codec: CodecName;
}

/** A shared place for at most one value. Each value that goes in comes out on one thread, once. */
export class AtomicOption<V = Plain> {
  /** Pass it to another thread, and `attach` there. */
  readonly shared: SharedOption;
  private readonly cells: Cells;
  private readonly index: number;
  private closed = false;

  private constructor(
    /** This thread's handle to the heap that holds the values. */
    readonly heap: Heap,
    address: number,
    private readonly codec: Codec<V> | undefined,
    private readonly ownsHandle: boolean,
  ) {
    this.shared = { kind: 'AtomicOption', heap: heap.shared, address, codec: nameOfCodec(codec) };
    this.cells = cellsOf(heap);
    this.index = address >> 2;
  }

  /** An empty option, in a heap of its own. */
  static create<V = Plain>(given: AtomicOptionOptions<V> = {}): AtomicOption<V> {
    const options = checkOptions('AtomicOption.create', given, OPTIONS);
    const heap = Heap.create({ ...options, maxBytes: options.maxBytes ?? DEFAULT_BYTES });
    return new AtomicOption(heap, heap.allocateZeroed(4), options.codec, true);
  }

  /** The word at a byte address inside a block. Zeroed, it is empty. Empty it before freeing the block. */
  static at<V = Plain>(heap: Heap, address: number, codec?: Codec<V>): AtomicOption<V> {
    assertAddress(heap, address, 4);
    return new AtomicOption(heap, address, codec, false);
  }

  static attach<V = Plain>(shared: SharedOption, given: AtomicOptionAttachOptions<V> = {}): AtomicOption<V> {
    assertHandle(shared, 'AtomicOption');
    const options = checkOptions('AtomicOption.attach', given, OPTIONS);
    const codec = codecFor(shared.codec, options.codec);
    return new AtomicOption(Heap.attach(shared.heap, options), shared.address, codec, true);
  }

  get isEmpty(): boolean {
    this.assertOpen();
    return Atomics.load(this.heap.words, this.index) === EMPTY;
  }

  /** Stores `value` only if the option is empty. Returns whether it did. */
  tryStore(value: V): boolean {
    const plain = encodeValue(value, this.codec);
    // A refusal may take effect here, which saves the copy.
    if (!this.isEmpty) return false;
    const word = this.cells.store(plain);
    // Takes effect here.
    if (Atomics.compareExchange(this.heap.words, this.index, EMPTY, word) === EMPTY) return true;
    this.cells.free(word);
    return false;
  }

  /** Stores `value`, and frees what was there. */
  store(value: V): void {
    this.exchange(encodeValue(value, this.codec), false);
  }

  /** Stores `value`, and returns what was there. */
  swap(value: V): V | undefined {
    return this.decoded(this.exchange(encodeValue(value, this.codec), true));
  }

  /** Empties the option, and returns what was there. */
  take(): V | undefined {
    return this.decoded(this.exchange(undefined, true));
  }

  /** Ends this handle. The value stays, and other handles go on. */
  close(): void {
    this.assertOpen();
    this.closed = true;
    if (this.ownsHandle) this.heap[dispose]();
  }

  [dispose](): void {
    if (!this.closed) this.close();
  }

  private exchange(next: Plain | undefined, wanted: boolean): Plain | undefined {
    this.assertOpen();
    const { cells, heap } = this;
    // Opened first: once the old value is out, freeing it must not fail for want of a thread slot.
    heap.slot.open();
    try {
      const word = next === undefined ? EMPTY : cells.store(next);
      // Takes effect here.
      const previous = Atomics.exchange(heap.words, this.index, word);
      const plain = wanted && previous !== EMPTY ? cells.load(previous) : undefined;
      cells.free(previous);
      return plain;
    } finally {
      heap.slot.done();
    }
  }

  private decoded(plain: Plain | undefined): V | undefined {
    return plain === undefined ? undefined : decodeValue(plain, this.codec);
  }

  private assertOpen(): void {
    if (this.closed) throw new ReleasedError('this handle is closed');
  }
}

printSummary(AtomicOption, ({ isEmpty }) => ({ isEmpty }));
