// An item names its producer and its place in that producer's order:
//
//   [ 1 ][ LAST ][ producer : 8 ][ sequence, wrapping : 20 ]
//
// LAST tells a consumer that waits for its items to stop. A string or byte item starts with that number,
// six bits to a character, and repeats its first character up to its size.
import type { MapValue, ValueType } from '../../../subjects/contract/index.js';

export const SEQUENCE_BITS = 20;
export const LAST = 2 ** 28;
export const MARK = 2 ** 29;
export const LEAST_ITEM_SIZE = 5;

const FIRST_CHARACTER = 48;
/** Strings and bytes are made before the clock starts, so their sequence wraps sooner. */
const MOST_PREPARED = 4096;
const LEAST_PREPARED = 4;
const PREPARED_BYTES = 2 ** 24;

export class Items {
  readonly sequenceMask: number;
  private prepared: MapValue[] | undefined;

  constructor(
    private readonly type: ValueType,
    private readonly size: number,
  ) {
    const fitting = 2 ** Math.floor(Math.log2(PREPARED_BYTES / size));
    const count = Math.max(LEAST_PREPARED, Math.min(MOST_PREPARED, fitting));
    this.sequenceMask = (type === 'int' ? 2 ** SEQUENCE_BITS : count) - 1;
  }

  /** Makes the values of a producer's items, which start at `first`. */
  prepare(first: number): void {
    if (this.type === 'int') return;
    this.prepared ??= Array.from({ length: this.sequenceMask + 1 }, (_, at) => this.make(first | at));
  }

  valueOf(item: number): MapValue {
    if (this.prepared === undefined) return item;
    return item & LAST ? this.make(item) : this.prepared[item & this.sequenceMask];
  }

  /** The item that a value stands for, or 0 if it is not whole at both ends. */
  itemIn(value: unknown): number {
    if (this.type === 'int') return typeof value === 'number' && (value | 0) === value ? value : 0;
    const whole = this.type === 'string' ? typeof value === 'string' : value instanceof Uint8Array;
    const characters = value as string | Uint8Array;
    if (!whole || characters.length !== this.size) return 0;
    let item = 0;
    for (let at = 0; at < LEAST_ITEM_SIZE; at++) item |= digitAt(characters, at) << (6 * at);
    return this.size === LEAST_ITEM_SIZE || digitAt(characters, this.size - 1) === (item & 63) ? item : 0;
  }

  private make(item: number): MapValue {
    const bytes = new Uint8Array(this.size).fill(FIRST_CHARACTER + (item & 63));
    for (let at = 1; at < LEAST_ITEM_SIZE; at++) bytes[at] = FIRST_CHARACTER + ((item >> (6 * at)) & 63);
    return this.type === 'bytes' ? bytes : Buffer.from(bytes).toString('latin1');
  }
}

function digitAt(characters: string | Uint8Array, at: number): number {
  return (typeof characters === 'string' ? characters.charCodeAt(at) : characters[at]) - FIRST_CHARACTER;
}
