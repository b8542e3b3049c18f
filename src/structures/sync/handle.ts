import { assertHandle } from '../options.js';

/** What `.shared` gives and `attach` takes. Structured clone carries it to any thread. */
export interface SharedHandle<Kind extends string> {
  readonly kind: Kind;
  readonly buffer: SharedArrayBuffer;
}

/** The words behind a handle. Refuses anything but the `.shared` of the right class. */
export function wordsOf<Kind extends string>(shared: SharedHandle<Kind>, kind: Kind): Int32Array {
  assertHandle(shared, kind);
  return new Int32Array(shared.buffer);
}
