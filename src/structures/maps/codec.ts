import { isBytes } from '../bytes.js';
import { assertPlain, type Plain } from '../memory/cells.js';
import { refusePromise } from '../promises.js';
import { isEncoded } from '../values/format.js';
import { readValue } from '../values/reader.js';
import { writeValue } from '../values/writer.js';

/** Turns values into a number, a string or bytes, and back, in place of the built-in encoding. */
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

/** A value as it is stored. Throws a `TypeError` for what cannot be stored. */
export function encodeValue<V>(value: V, codec: Codec<V> | undefined): Plain {
  if (value === undefined) throw new TypeError('`undefined` stands for absent, and cannot be a value');
  if (codec !== undefined) {
    const stored = codec.encode(refusePromise(value));
    assertPlain('value', stored);
    return stored;
  }
  const plain = typeof value === 'string' ? !isEncoded(value) : typeof value === 'number' || isBytes(value);
  return plain ? (value as Plain) : writeValue(value);
}

export function decodeValue<V>(stored: Plain, codec: Codec<V> | undefined): V {
  if (codec !== undefined) return codec.decode(stored);
  return (typeof stored === 'string' && isEncoded(stored) ? readValue(stored) : stored) as V;
}
