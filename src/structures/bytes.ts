// The engine's own record of a typed array's class, which holds across realms and cannot be forged.
const classGetter = Object.getOwnPropertyDescriptor(
  Object.getPrototypeOf(Int8Array.prototype),
  Symbol.toStringTag,
)?.get as (this: unknown) => string | undefined;

/** The name of a typed array's built-in class, or `undefined` for anything else. */
export function typedArrayName(value: unknown): string | undefined {
  return classGetter.call(value);
}

/** Whether `value` is a `Uint8Array`, of this realm or of another, such as jsdom's or an iframe's. */
export function isBytes(value: unknown): value is Uint8Array {
  return value instanceof Uint8Array || typedArrayName(value) === 'Uint8Array';
}
