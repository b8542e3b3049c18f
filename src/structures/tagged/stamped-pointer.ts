// A stamped pointer is an unsigned 64-bit integer:
//
//   [ mark: 1 ][ stamp: 19 ][ generation: 20 ][ segment: 8 ][ offset: 16 ]
//                           |<------------------ target ------------------>|
//
// The target names one life of one slot, and is all zeros for null. The stamp counts the writes to
// the place that holds the pointer.
import { TagError } from '../errors.js';
import { checkBits } from './stuffed-word.js';

/** A mark, a stamp and a target in one `bigint`. Compare two with `===`. */
export type StampedPointer = bigint;

export interface StampedFields {
  /** Yours to use, such as for "deleted" or "reached". */
  mark: boolean;
  /** Tells a pointer that was replaced and put back from one that never changed. */
  stamp: number;
  /** Tells a slot that was freed and allocated again from one that was not. */
  generation: number;
  segment: number;
  /** The slot's place in its segment. */
  offset: number;
}

const LIMITS = Object.freeze({ stamp: 2 ** 19 - 1, generation: 2 ** 20 - 1, segment: 255, offset: 65535 });

// Words are taken apart as two 32-bit halves, since each bigint operator allocates.
const whole = new BigUint64Array([1n]);
const halves = new Int32Array(whole.buffer);
const LOW = halves[0] === 1 ? 0 : 1;
const HIGH = 1 - LOW;
const SEGMENT_SHIFT = 16;
/** The generation has its low 8 bits at the top of the low half, and the rest at the bottom of the high half. */
const GENERATION_SHIFT = 24;
const STAMP_SHIFT = 12;
const HIGH_TARGET = (1 << STAMP_SHIFT) - 1;
const HIGH_STAMP = LIMITS.stamp << STAMP_SHIFT;
const HIGH_MARK = 1 << 31;

function half(word: StampedPointer, which: number): number {
  whole[0] = word;
  return halves[which];
}

function withHighBits(word: StampedPointer, mask: number, bits: number): StampedPointer {
  whole[0] = checkBits(word);
  halves[HIGH] = (halves[HIGH] & ~mask) | bits;
  return whole[0];
}

function checkField(name: keyof typeof LIMITS, value: number, most: number): number {
  if ((value & most) === value) return value;
  throw new TagError(
    `the ${name} ${String(value)} does not fit: it must be a whole number from 0 to ${most}`,
  );
}

/** Packs and unpacks stamped pointers. A field that does not fit throws `TagError`. */
export const StampedPointer = Object.freeze({
  /** No target, no mark and the stamp 0. Zeroed memory holds it. */
  NULL: 0n as StampedPointer,
  /** The largest value of each field. */
  LIMITS,

  /** Fields that are left out are 0 or false. */
  of({
    mark = false,
    stamp = 0,
    generation = 0,
    segment = 0,
    offset = 0,
  }: Partial<StampedFields>): StampedPointer {
    checkField('stamp', stamp, LIMITS.stamp);
    checkField('generation', generation, LIMITS.generation);
    checkField('segment', segment, LIMITS.segment);
    checkField('offset', offset, LIMITS.offset);
    halves[LOW] = (generation << GENERATION_SHIFT) | (segment << SEGMENT_SHIFT) | offset;
    halves[HIGH] = (mark ? HIGH_MARK : 0) | (stamp << STAMP_SHIFT) | (generation >> (32 - GENERATION_SHIFT));
    return whole[0];
  },

  unpack(word: StampedPointer): StampedFields {
    const low = half(checkBits(word), LOW);
    const high = halves[HIGH];
    return {
      mark: high < 0,
      stamp: (high & HIGH_STAMP) >> STAMP_SHIFT,
      generation: ((high & HIGH_TARGET) << (32 - GENERATION_SHIFT)) | (low >>> GENERATION_SHIFT),
      segment: (low >> SEGMENT_SHIFT) & LIMITS.segment,
      offset: low & LIMITS.offset,
    };
  },

  isMarked: (word: StampedPointer): boolean => half(word, HIGH) < 0,

  stampOf: (word: StampedPointer): number => (half(word, HIGH) & HIGH_STAMP) >> STAMP_SHIFT,

  withMark: (word: StampedPointer, mark: boolean): StampedPointer =>
    withHighBits(word, HIGH_MARK, mark ? HIGH_MARK : 0),

  withStamp: (word: StampedPointer, stamp: number): StampedPointer =>
    withHighBits(word, HIGH_STAMP, checkField('stamp', stamp, LIMITS.stamp) << STAMP_SHIFT),

  /** The word without its mark and stamp. Two words name the same thing when their targets are equal. */
  targetOf: (word: StampedPointer): StampedPointer => withHighBits(word, ~HIGH_TARGET, 0),

  /** Whether it has no target, whatever its mark and stamp. */
  isNull: (word: StampedPointer): boolean => (half(word, LOW) | (halves[HIGH] & HIGH_TARGET)) === 0,
});
