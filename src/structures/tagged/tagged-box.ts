import { dispose } from '../disposable.js';
import { ReleasedError, TagError } from '../errors.js';
import { type Codec, decodeValue, encodeValue } from '../maps/codec.js';
import type { Cells, Plain } from '../memory/cells.js';
import type { Heap } from '../memory/heap.js';
import { printSummary } from '../printing.js';
import { cellsOf } from './stored-values.js';
import { TaggedPointer } from './tagged-pointer.js';

const MOST_DISCRIMINANT = 0xffff;
/** The tag of every discriminant from 7 up. The cell then says which it is. */
const LAST_TAG = 7;

function checkDiscriminant(discriminant: number): void {
  if (Number.isInteger(discriminant) && discriminant >= 0 && discriminant <= MOST_DISCRIMINANT) return;
  throw new TagError(
    `a discriminant must be a whole number from 0 to ${MOST_DISCRIMINANT}, not ${String(discriminant)}`,
  );
}

function box(cells: Cells, plain: Plain, discriminant: number): TaggedPointer {
  const cell = cells.box(plain);
  cells.setHash(cell, Math.max(discriminant, LAST_TAG));
  return TaggedPointer.of(cell, Math.min(discriminant, LAST_TAG));
}

/**
 * Owns a value in a heap, and a discriminant from 0 to 65,535. One tagged pointer stands for both, so
 * a variant of a union costs one word wherever it is stored or sent.
 */
export class TaggedBox<V = Plain> {
  private constructor(
    private readonly cells: Cells,
    private owned: TaggedPointer,
    private readonly codec: Codec<V> | undefined,
  ) {}

  /** Copies `value` into the heap. Throws `TagError` or `OutOfMemoryError`, having allocated nothing. */
  static create<V = Plain>(heap: Heap, discriminant: number, value: V, codec?: Codec<V>): TaggedBox<V> {
    checkDiscriminant(discriminant);
    const cells = cellsOf(heap);
    return new TaggedBox(cells, box(cells, encodeValue(value, codec), discriminant), codec);
  }

  /** Takes over, on any thread, the box that `transfer` gave up. Adopt each word once. */
  static adopt<V = Plain>(heap: Heap, word: TaggedPointer, codec?: Codec<V>): TaggedBox<V> {
    const cells = cellsOf(heap);
    heap.assertLive(TaggedPointer.pointerOf(TaggedPointer.checkWord(word)));
    return new TaggedBox(cells, word, codec);
  }

  /** The pointer, tagged with the discriminant, or with 7 for a larger one. The box still owns the value. */
  get word(): TaggedPointer {
    if (this.released) throw new ReleasedError('this box was released or transferred');
    return this.owned;
  }

  get released(): boolean {
    return this.owned === TaggedPointer.NULL;
  }

  get discriminant(): number {
    const tag = TaggedPointer.tagOf(this.word);
    return tag < LAST_TAG ? tag : this.cells.hashOf(this.cell);
  }

  /** A copy of the value. */
  get value(): V {
    return decodeValue(this.cells.load(this.cell), this.codec);
  }

  /** Replaces the value, and the discriminant if one is given. If it throws, the box is as it was. */
  set(value: V, discriminant: number = this.discriminant): void {
    checkDiscriminant(discriminant);
    // Encoded first: a codec may use this box.
    const plain = encodeValue(value, this.codec);
    const previous = this.cell;
    this.owned = box(this.cells, plain, discriminant);
    this.cells.free(previous);
  }

  /** Another box, with a copy of the value. */
  clone(): TaggedBox<V> {
    const { cells } = this;
    return new TaggedBox(cells, box(cells, cells.view(this.cell), this.discriminant), this.codec);
  }

  /** Returns the value, and releases the box. */
  take(): V {
    const { value } = this;
    this.release();
    return value;
  }

  /** Gives the value up without freeing it. Whoever receives the word adopts it. */
  transfer(): TaggedPointer {
    const { word } = this;
    this.owned = TaggedPointer.NULL;
    return word;
  }

  /** Frees the value. A second call throws. */
  release(): void {
    this.cells.free(this.cell);
    this.owned = TaggedPointer.NULL;
  }

  [dispose](): void {
    if (!this.released) this.release();
  }

  private get cell(): number {
    return TaggedPointer.pointerOf(this.word);
  }
}

printSummary(TaggedBox, ({ discriminant }) => ({ discriminant }));
