// A typed array or DataView over shared memory is handed to the subject as a proxy, which tells the
// observer of each access by index and forwards everything else.
import { NativeInt32Array, NativeUint8Array } from './natives.js';
import { Access, observer } from './observer.js';

/** The id of a buffer that did not come from the subject's `create`. */
export const UNLISTED = -1;

/** A shared buffer, with the harness's own views of it. */
export class Memory {
  /** The same number in every thread. */
  id = UNLISTED;
  readonly bytes: Uint8Array;
  readonly words: Int32Array;

  constructor(readonly buffer: SharedArrayBuffer) {
    this.bytes = new NativeUint8Array(buffer);
    this.words = new NativeInt32Array(buffer, 0, buffer.growable ? undefined : buffer.byteLength >>> 2);
  }
}

const memories = new WeakMap<SharedArrayBuffer, Memory>();

export function memoryOf(buffer: SharedArrayBuffer): Memory {
  let memory = memories.get(buffer);
  if (!memory) {
    memory = new Memory(buffer);
    memories.set(buffer, memory);
  }
  return memory;
}

/** Notes that two buffers are the same memory. */
export function alias(buffer: SharedArrayBuffer, original: SharedArrayBuffer): void {
  memories.set(buffer, memoryOf(original));
}

/** Whether a buffer is part of the structure that is being explored. */
export function isListed(buffer: unknown): boolean {
  return (memories.get(buffer as SharedArrayBuffer)?.id ?? UNLISTED) !== UNLISTED;
}

/** What stands behind a proxy. */
export class SharedView {
  /** The real view. Its type stands for every kind of typed array, and for a DataView. */
  readonly raw: Int32Array;
  readonly memory: Memory;
  readonly byteOffset: number;
  /** In bytes. A DataView counts in single bytes. */
  readonly elementSize: number;
  /** The bytes that a plain access moves at once. The language promises that only of integers up to 32 bits. */
  readonly grain: number;
  private readonly fixedLength: number;

  constructor(raw: ArrayBufferView) {
    this.raw = raw as Int32Array;
    this.memory = memoryOf(raw.buffer as SharedArrayBuffer);
    this.byteOffset = raw.byteOffset;
    this.elementSize = this.raw.BYTES_PER_ELEMENT ?? 1;
    this.grain =
      this.elementSize > 4 || this.raw[Symbol.toStringTag].startsWith('Float') ? 1 : this.elementSize;
    this.fixedLength = raw.byteLength / this.elementSize;
  }

  /** A view of a growable buffer may have grown since it was made. */
  holds(index: number): boolean {
    if (index >>> 0 !== index) return false;
    return index < this.fixedLength || index * this.elementSize < this.raw.byteLength;
  }

  /** Where an element starts in the buffer. */
  addressOf(index: number): number {
    return this.byteOffset + index * this.elementSize;
  }
}

const VIEW = Symbol('view');

function startsWithDigit(key: string): boolean {
  const code = key.charCodeAt(0);
  return code >= 48 && code <= 57;
}

const traps: ProxyHandler<SharedView> = {
  get(view, key) {
    if (key === VIEW) return view;
    if (typeof key !== 'string' || !startsWithDigit(key)) return Reflect.get(view.raw, key);
    const index = +key;
    if (view.holds(index)) observer?.access(Access.Read, view, index, 1);
    return view.raw[index];
  },
  set(view, key, value) {
    if (typeof key !== 'string' || !startsWithDigit(key)) return Reflect.set(view.raw, key, value);
    const index = +key;
    if (view.holds(index)) observer?.access(Access.Write, view, index, 1);
    view.raw[index] = value;
    return true;
  },
  has: (view, key) => key in view.raw,
  ownKeys: (view) => Reflect.ownKeys(view.raw),
  getOwnPropertyDescriptor(view, key) {
    const described = Reflect.getOwnPropertyDescriptor(view.raw, key);
    // Listing the keys asks for each of these and reads no element, so an element shows as a getter.
    if (!described || typeof key !== 'string' || !startsWithDigit(key)) return described;
    return { enumerable: true, configurable: true, get: () => traps.get?.(view, key, view) };
  },
  defineProperty(view, key, described) {
    if (typeof key === 'string' && view.holds(+key)) observer?.access(Access.Write, view, +key, 1);
    return Reflect.defineProperty(view.raw, key, described);
  },
  getPrototypeOf: (view) => Reflect.getPrototypeOf(view.raw),
  setPrototypeOf: (view, prototype) => Reflect.setPrototypeOf(view.raw, prototype),
};

/** The proxy for a view of shared memory. Any other view is returned as it is. */
export function track<View extends ArrayBufferView>(raw: View): View {
  if (!(raw.buffer instanceof SharedArrayBuffer)) return raw;
  return new Proxy(new SharedView(raw), traps) as unknown as View;
}

/** What stands behind `value`, if it is a proxy. */
export function viewOf(value: unknown): SharedView | undefined {
  return (value as { [VIEW]?: SharedView } | undefined)?.[VIEW];
}
