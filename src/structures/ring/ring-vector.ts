import { wholeNumber } from '../options.js';
import { HELD, infoIndex } from './layout.js';
import { Lease } from './lease.js';
import type { RingAllocator } from './ring-allocator.js';

/** What a vector needs of a typed array. */
export interface Elements<Value = number | bigint> extends Iterable<Value> {
  [index: number]: Value;
  readonly length: number;
  readonly BYTES_PER_ELEMENT: number;
  copyWithin(target: number, start: number, end: number): unknown;
  subarray(start: number, end: number): unknown;
}

/** A typed array class, such as `Float64Array`. */
export interface ElementType<View extends Elements> {
  new (buffer: SharedArrayBuffer, byteOffset: number, length: number): Elements;
  readonly prototype: View;
  readonly BYTES_PER_ELEMENT: number;
}

/** A list of numbers with a set capacity, in a ring. Values are converted as its typed array converts them. */
export class RingVector<View extends Elements> extends Lease implements Iterable<View[number]> {
  /** Plain accesses are safe: a vector has one holder at a time. */
  private readonly elements: Elements<View[number]>;
  /** @internal */
  protected fate: string | undefined = undefined;

  /** @internal */
  constructor(
    /** @internal */
    protected readonly ring: RingAllocator,
    type: ElementType<View>,
    private readonly offset: number,
    private count: number,
  ) {
    super();
    const capacity = Math.floor(ring.sizeOf(offset) / type.BYTES_PER_ELEMENT);
    this.elements = new type(ring.shared.buffer, offset, capacity);
    ring.words[infoIndex(offset)] = HELD;
  }

  get length(): number {
    this.requireLive();
    return this.count;
  }

  get capacity(): number {
    this.requireLive();
    return this.elements.length;
  }

  /** How many more elements fit. */
  get spare(): number {
    return this.capacity - this.count;
  }

  /** The element at `index`, counted from the end if negative, as on an array. */
  at(index: number): View[number] | undefined {
    const { length } = this;
    const position = index < 0 ? index + length : index;
    return position < length ? this.elements[position] : undefined;
  }

  /** Replaces the element at `index`. */
  set(index: number, value: View[number]): void {
    this.requireIndex(index);
    this.elements[index] = value;
  }

  /** Adds an element at the end. Returns false if the vector is full. */
  push(value: View[number]): boolean {
    if (this.spare === 0) return false;
    this.elements[this.count] = value;
    this.count++;
    return true;
  }

  /** Takes the last element off. */
  pop(): View[number] | undefined {
    return this.length === 0 ? undefined : this.elements[--this.count];
  }

  /** Adds an element at `index`, moving the later ones up. Returns false if the vector is full. */
  insert(index: number, value: View[number]): boolean {
    wholeNumber('index', index, 0, this.length);
    // Pushing first converts the value, which may throw, before anything has moved.
    if (!this.push(value)) return false;
    this.elements.copyWithin(index + 1, index, this.count - 1);
    this.elements[index] = value;
    return true;
  }

  /** Takes the element at `index` out, moving the later ones down. */
  remove(index: number): View[number] {
    this.requireIndex(index);
    const value = this.elements[index];
    this.elements.copyWithin(index, index + 1, this.count--);
    return value;
  }

  /** Takes the element at `index` out in constant time, putting the last one in its place. */
  swapRemove(index: number): View[number] {
    this.requireIndex(index);
    const value = this.elements[index];
    this.elements[index] = this.elements[--this.count];
    return value;
  }

  clear(): void {
    this.requireLive();
    this.count = 0;
  }

  /** The elements, without a copy. The view is valid until this object gives the buffer up. */
  view(): View {
    return this.elements.subarray(0, this.length) as View;
  }

  *[Symbol.iterator](): Iterator<View[number]> {
    for (let index = 0; index < this.length; index++) yield this.elements[index];
  }

  /** Gives the vector up in return for its offset, which one thread passes to `adoptVector` or `release`. */
  transfer(): number {
    this.end('transferred');
    // A plain write is enough: handing the offset over publishes it.
    this.ring.words[infoIndex(this.offset)] = this.count * this.elements.BYTES_PER_ELEMENT;
    return this.offset;
  }

  release(): void {
    this.end('released');
    this.ring.release(this.offset);
  }

  private requireIndex(index: number): void {
    if (this.length === 0) throw new RangeError(`there is no element ${index}: the vector is empty`);
    wholeNumber('index', index, 0, this.count - 1);
  }
}
