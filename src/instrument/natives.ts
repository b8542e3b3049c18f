// The built-ins as they were before interception, for the harness's own use.

/** The real `Atomics`. */
export const atomics = Object.fromEntries(
  Object.getOwnPropertyNames(Atomics).map((name) => [name, Reflect.get(Atomics, name)]),
) as unknown as typeof Atomics;

export const NativeInt32Array = Int32Array;
export const NativeUint8Array = Uint8Array;
export const isNativeView = ArrayBuffer.isView;
export const nativeClone = structuredClone;
export const { setImmediate: nativeSetImmediate, setTimeout: nativeSetTimeout } = globalThis;
/** The real `performance.now`. */
export const now: () => number = performance.now.bind(performance);

/** A built-in function, seen from a wrapper that passes on whatever it was given. */
// biome-ignore lint/suspicious/noExplicitAny: the wrappers stand in for functions of every signature.
export type Builtin = (this: any, ...args: any[]) => any;

/** Replaces a method with what `wrap` makes of it. Does nothing where this Node lacks the method. */
export function replace(owner: object, name: PropertyKey, wrap: (native: Builtin) => Builtin): void {
  const native = Reflect.get(owner, name);
  if (typeof native !== 'function') return;
  const value = Object.assign(wrap(native), native);
  // Some of Bun's methods can be written but not configured.
  const { configurable = true } = Object.getOwnPropertyDescriptor(owner, name) ?? {};
  Object.defineProperty(owner, name, { value, writable: true, configurable });
}
