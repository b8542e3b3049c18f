import type { Plain } from '../memory/cells.js';

/** Turns values of any type into a number, a string or bytes, and back. */
export interface Codec<V, Stored extends Plain = Plain> {
  encode(value: V): Stored;
  decode(stored: Stored): V;
}

/** Stores anything that JSON can express. Threads that attach need not name it again. */
// biome-ignore lint/suspicious/noExplicitAny: it must fit a map of any value type, as JSON.parse does.
export const jsonCodec: Codec<any, string> = Object.freeze({
  encode(value: unknown): string {
    const text = JSON.stringify(value);
    if (text === undefined) throw new TypeError(`JSON cannot express a value of type ${typeof value}`);
    return text;
  },
  decode: (stored: string): unknown => JSON.parse(stored),
});

/** What a shared handle remembers of a codec, since functions cannot be cloned. */
export type CodecName = 'none' | 'json' | 'custom';

export function nameOfCodec<V>(codec: Codec<V> | undefined): CodecName {
  if (codec === undefined) return 'none';
  if (typeof codec?.encode !== 'function' || typeof codec.decode !== 'function') {
    throw new TypeError('`codec` must have the methods `encode` and `decode`, as `jsonCodec` does');
  }
  return codec === jsonCodec ? 'json' : 'custom';
}

/** The codec for a handle to a map that was created with the codec `name`. */
export function codecFor<V>(name: CodecName, given: Codec<V> | undefined): Codec<V> | undefined {
  if (given === undefined && name === 'json') return jsonCodec;
  if (nameOfCodec(given) === name) return given;
  throw new TypeError('`attach` needs the same `codec` as `create` had: functions do not cross threads');
}
