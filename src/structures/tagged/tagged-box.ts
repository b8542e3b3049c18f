import { dispose } from '../disposable.js';
import { ReleasedError } from '../errors.js';
import { type Codec, decodeValue, encodeValue } from '../maps/codec.js';
import type { Cells, Plain } from '../memory/cells.js';
import type { Heap } from '../memory/heap.js';
import { printSummary } from '../printing.js';
import { cellsOf } from './stored-values.js';
import { TaggedPointer } from './tagged-pointer.js';

/**
 * Owns a value in a heap. Its pointer and its discriminant, from 0 to 7, are one tagged pointer, so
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
    TaggedPointer.checkTag(discriminant);
    const cells = cellsOf(heap);
    return new TaggedBox(cells, TaggedPointer.of(cells.box(encodeValue(value, codec)), discriminant), codec);
  }

  /** Takes over, on any thread, the box that `transfer` gave up. Adopt each word once. */
  static adopt<V = Plain>(heap: Heap, word: TaggedPointer, codec?: Codec<V>): TaggedBox<V> {
    const cells = cellsOf(heap);
    heap.assertLive(TaggedPointer.pointerOf(TaggedPointer.checkWord(word)));
    return new TaggedBox(cells, word, codec);
  }

  /** The pointer and the discriminant. The box still owns the value. */
  get word(): TaggedPointer {
    if (this.released) throw new ReleasedError('this box was released or transferred');
    return this.owned;
  }

  get released(): boolean {
    return this.owned === TaggedPointer.NULL;
  }

  get discriminant(): number {
    return TaggedPointer.tagOf(this.word);
  }

  /** A copy of the value. */
  get value(): V {
    return decodeValue(this.cells.load(this.cell), this.codec);
  }

  /** Replaces the value, and the discriminant if one is given. If it throws, the box is as it was. */
  set(value: V, discriminant: number = this.discriminant): void {
    TaggedPointer.checkTag(discriminant);
    // Encoded first: a codec may use this box.
    const plain = encodeValue(value, this.codec);
    const previous = this.cell;
    this.owned = TaggedPointer.of(this.cells.box(plain), discriminant);
    this.cells.free(previous);
  }

  /** Another box, with a copy of the value. */
  clone(): TaggedBox<V> {
    const { cells } = this;
    return new TaggedBox(
      cells,
      TaggedPointer.withPointer(this.word, cells.box(cells.view(this.cell))),
      this.codec,
    );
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
