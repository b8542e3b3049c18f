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

export function refuseNonBytes(): never {
  throw new TypeError("`getInto` reads a Uint8Array, and this key's value is none");
}

/** Copies all of `source` to the start of `target`, or else nothing. Returns its length. */
export function copyInto(target: Uint8Array, source: Uint8Array): number {
  const { length } = source;
  if (length > target.length) {
    throw new RangeError(`a value of ${length} bytes does not fit a target of ${target.length}`);
  }
  target.set(source);
  return length;
}
