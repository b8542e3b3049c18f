import { TagError } from '../errors.js';

/** How 64 bits hold either a pointer or something else. Bits are an unsigned `bigint`. */
export interface StuffingStrategy<T> {
  stuffPointer(pointer: number): bigint;
  stuffOther(other: T): bigint;
  isPointer(bits: bigint): boolean;
  /** Called only where `isPointer` holds. */
  extractPointer(bits: bigint): number;
  /** Called only where it does not. */
  extractOther(bits: bigint): T;
}

/** What a `StuffedWord` holds. */
export type Unstuffed<T> = { kind: 'pointer'; pointer: number } | { kind: 'other'; other: T };

/** Returns `bits` if it fits in an unsigned 64-bit word. */
export function checkBits(bits: bigint): bigint {
  if (typeof bits === 'bigint' && BigInt.asUintN(64, bits) === bits) return bits;
  throw new TagError(`${String(bits)} is no 64-bit word: it must be a bigint from 0 to 2^64-1`);
}

/** A pointer or other data in 64 bits. It is immutable, and does not own what it points to. */
export class StuffedWord<T> {
  private constructor(
    readonly strategy: StuffingStrategy<T>,
    /** Store it in a `BigUint64Array`, or send it, and rebuild the word with `fromBits`. */
    readonly bits: bigint,
  ) {}

  /** Throws `TagError` if the strategy would not give the pointer back. */
  static ofPointer<T>(strategy: StuffingStrategy<T>, pointer: number): StuffedWord<T> {
    if (Number.isSafeInteger(pointer) && pointer >= 0) {
      const word = StuffedWord.fromBits(strategy, strategy.stuffPointer(pointer));
      if (word.pointer === pointer) return word;
    }
    throw new TagError(`the pointer ${String(pointer)} does not fit this strategy`);
  }

  /** Throws `TagError` if the strategy would take the value for a pointer. */
  static ofOther<T>(strategy: StuffingStrategy<T>, other: T): StuffedWord<T> {
    const word = StuffedWord.fromBits(strategy, strategy.stuffOther(other));
    if (word.isPointer)
      throw new TagError('the value does not fit this strategy: it would read as a pointer');
    return word;
  }

  static fromBits<T>(strategy: StuffingStrategy<T>, bits: bigint): StuffedWord<T> {
    return new StuffedWord(strategy, checkBits(bits));
  }

  get isPointer(): boolean {
    return this.strategy.isPointer(this.bits);
  }

  /** The pointer, or `undefined` if the word holds other data. */
  get pointer(): number | undefined {
    return this.isPointer ? this.strategy.extractPointer(this.bits) : undefined;
  }

  /** The other data, or `undefined` if the word holds a pointer. */
  get other(): T | undefined {
    return this.isPointer ? undefined : this.strategy.extractOther(this.bits);
  }

  unstuff(): Unstuffed<T> {
    const { strategy, bits } = this;
    if (this.isPointer) return { kind: 'pointer', pointer: strategy.extractPointer(bits) };
    return { kind: 'other', other: strategy.extractOther(bits) };
  }

  /** Whether both have the same strategy and the same bits. */
  equals(other: StuffedWord<T>): boolean {
    return this.strategy === other.strategy && this.bits === other.bits;
  }
}
