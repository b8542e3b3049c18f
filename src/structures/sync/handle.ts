/** What `.shared` gives and `attach` takes. Structured clone carries it to any thread. */
export interface SharedHandle<Kind extends string> {
  readonly kind: Kind;
  readonly buffer: SharedArrayBuffer;
}

/** The words behind a handle. Refuses anything but the `.shared` of the right class. */
export function wordsOf<Kind extends string>(shared: SharedHandle<Kind>, kind: Kind): Int32Array {
  if (shared?.kind !== kind || !(shared.buffer instanceof SharedArrayBuffer)) {
    throw new TypeError(`${kind}.attach takes the .shared property of a ${kind}`);
  }
  return new Int32Array(shared.buffer);
}

/** Throws unless `value` is a whole number from `least` to `most`. */
export function requireInteger(name: string, value: number, least: number, most: number): void {
  if (!Number.isInteger(value) || value < least || value > most) {
    const shown = typeof value === 'string' ? JSON.stringify(value) : String(value);
    throw new RangeError(`${name} must be a whole number from ${least} to ${most}, not ${shown}`);
  }
}
