// A tagged pointer is a 32-bit integer: an aligned byte offset, with a tag in the bits that the
// alignment leaves at 0. Offsets lie below 2^31, which leaves the negative ones for sentinels.
import { TagError } from '../errors.js';
import { ALIGNMENT } from '../memory/tag-bits.js';

const SENTINELS = 256;
const MOST_ALIGNMENT = 2 ** 16;

/** A pointer and its tag in one 32-bit integer. Compare two with `===`. */
export type TaggedPointer = number;

/** Packs and unpacks the tagged pointers of one alignment. What does not fit throws `TagError`. */
export class TagLayout {
  /** The largest tag, which is also the mask of the tag's bits. */
  readonly maxTag: number;
  /** No pointer, and the tag 0. Zeroed memory holds it. */
  readonly NULL: TaggedPointer = 0;

  /** @internal */
  constructor(readonly alignment: number) {
    const inRange = Number.isInteger(alignment) && alignment >= 1 && alignment <= MOST_ALIGNMENT;
    if (!inRange || (alignment & (alignment - 1)) !== 0) {
      throw new RangeError(
        `alignment must be a power of two up to ${MOST_ALIGNMENT}, not ${String(alignment)}`,
      );
    }
    this.maxTag = alignment - 1;
  }

  /** How many bits a tag has. */
  get tagBits(): number {
    return Math.log2(this.alignment);
  }

  /** The same functions for offsets of your own with another alignment, and so another number of tag bits. */
  aligned(alignment: number): TagLayout {
    return alignment === this.alignment ? this : new TagLayout(alignment);
  }

  /** `pointer` is an aligned offset, 0 for none, or a sentinel. */
  of(pointer: number, tag = 0): TaggedPointer {
    return this.checkPointer(pointer) | this.checkTag(tag);
  }

  pointerOf(word: TaggedPointer): number {
    return word & ~this.maxTag;
  }

  tagOf(word: TaggedPointer): number {
    return word & this.maxTag;
  }

  withTag(word: TaggedPointer, tag: number): TaggedPointer {
    return this.pointerOf(word) | this.checkTag(tag);
  }

  withPointer(word: TaggedPointer, pointer: number): TaggedPointer {
    return this.checkPointer(pointer) | this.tagOf(word);
  }

  /** Whether the pointer is 0, whatever the tag. */
  isNull(word: TaggedPointer): boolean {
    return this.pointerOf(word) === 0;
  }

  /** One of 256 pointers, numbered from 0, that differ from null and from every offset. It can carry a tag. */
  sentinel(number: number): number {
    if ((number & (SENTINELS - 1)) === number) return ~number * this.alignment;
    throw new TagError(`sentinels are numbered from 0 to ${SENTINELS - 1}, not ${String(number)}`);
  }

  /** Whether the pointer is a sentinel, whatever the tag. */
  isSentinel(word: TaggedPointer): boolean {
    return word < 0 && word >= -SENTINELS * this.alignment;
  }

  /** @internal */
  checkTag(tag: number): number {
    if ((tag & this.maxTag) === tag) return tag;
    throw new TagError(
      `the tag ${String(tag)} does not fit: an alignment of ${this.alignment} leaves room for 0 to ${this.maxTag}`,
    );
  }

  /** @internal */
  checkPointer(pointer: number): number {
    if ((pointer & ~this.maxTag) === pointer && (pointer >= 0 || this.isSentinel(pointer))) return pointer;
    throw new TagError(
      `${String(pointer)} is no pointer: it must be a multiple of ${this.alignment} from 0 to below 2^31, or a sentinel`,
    );
  }

  /** @internal */
  checkWord(word: TaggedPointer): TaggedPointer {
    if ((word | 0) === word && (word >= 0 || this.isSentinel(word))) return word;
    throw new TagError(`${String(word)} is no tagged pointer: make one with \`TaggedPointer.of\``);
  }
}

/** Tagged pointers to a heap's blocks, which are aligned to 8: tags run from 0 to 7. */
export const TaggedPointer = new TagLayout(ALIGNMENT);
