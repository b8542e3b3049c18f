// Structured clone refuses proxies, and makes plain views. These functions carry a value across it.
import { isNativeView, nativeClone } from './natives.js';
import { track, viewOf } from './view.js';

type Visitor = (buffer: SharedArrayBuffer) => void;

const { Memory: WasmMemory, Module: WasmModule } = Reflect.get(globalThis, 'WebAssembly');
const LEAVES = [ArrayBuffer, Date, RegExp, Error, MessagePort, Blob, WasmModule, Promise];

function rebuild(root: unknown, convert: (view: ArrayBufferView) => unknown, visit?: Visitor): unknown {
  const copies = new Map<unknown, unknown>();
  const copy = (value: unknown): unknown => {
    if (typeof value !== 'object' || value === null) return value;
    if (copies.has(value)) return copies.get(value);
    const remember = <Copy>(made: Copy): Copy => {
      copies.set(value, made);
      return made;
    };
    if (value instanceof SharedArrayBuffer) {
      visit?.(value);
      return remember(value);
    }
    const view = viewOf(value)?.raw ?? value;
    if (isNativeView(view) || value instanceof WasmMemory) {
      copy((view as ArrayBufferView).buffer);
      return remember(isNativeView(view) ? convert(view) : value);
    }
    if (value instanceof Map) {
      const map = remember(new Map());
      for (const [key, member] of value) map.set(copy(key), copy(member));
      return map;
    }
    if (value instanceof Set) {
      const set = remember(new Set());
      for (const member of value) set.add(copy(member));
      return set;
    }
    const plain = Object.getPrototypeOf(value) === Object.prototype;
    if (!plain && LEAVES.some((Leaf) => value instanceof Leaf)) return value;
    const object = remember(Array.isArray(value) ? new Array(value.length) : {}) as Record<string, unknown>;
    for (const key of Object.keys(value)) object[key] = copy((value as Record<string, unknown>)[key]);
    return object;
  };
  return copy(root);
}

/** A copy of `value` with the real views in place of proxies, fit for structured clone. */
export function withoutProxies(value: unknown): unknown {
  return rebuild(value, (view) => view);
}

/** A copy of a cloned value in which every view of shared memory is a proxy. */
export function withProxies(value: unknown): unknown {
  return rebuild(value, (view) =>
    view.buffer instanceof SharedArrayBuffer ? track(view) : nativeClone(view),
  );
}

/** The shared buffers in a value, in an order that is the same in every clone of it. */
export function buffersIn(value: unknown): SharedArrayBuffer[] {
  const buffers: SharedArrayBuffer[] = [];
  rebuild(
    value,
    (view) => view,
    (buffer) => buffers.push(buffer),
  );
  return buffers;
}
