// A token is stored as a string key, with its kind first, so that tokens of two kinds never meet:
//
//   [ kind ][ name, as JSON ]              the token itself
//   [ kind ][ name, as JSON ][ # ][ 42 ]   token.at(42)
//   [ kind ][ name, as JSON ][ $ ][ abc ]  token.at('abc')
import { isBytes } from '../../bytes.js';
import type { Plain } from '../../memory/cells.js';
import { type Codec, jsonCodec, nameOfCodec } from '../codec.js';

/** What `TypedKey.at` takes. */
export type KeyId = number | string;

function kindOf(value: unknown): string {
  if (isBytes(value)) return 'Uint8Array';
  return value === null ? 'null' : typeof value;
}

/** Stores values as they are, and refuses another kind, for callers that no compiler has checked. */
function plainCodec<V extends Plain>(kind: string, name: string): Codec<V> {
  return {
    encode(value) {
      if (kindOf(value) === kind) return value;
      throw new TypeError(`the key ${JSON.stringify(name)} takes a ${kind}, not ${kindOf(value)}`);
    },
    decode: (stored) => stored as V,
  };
}

/**
 * A key of a `TypedMap`, which carries the type of its value and how to store it. Tokens of the same
 * kind and name are the same key, so each thread makes its own, usually by importing one module.
 */
export class TypedKey<in out V> {
  /** @internal The key in the backing map. */
  readonly stored: string;
  /** Never set: it keeps a token of one type from passing for a token of a wider or a narrower one. */
  declare readonly type?: (value: V) => V;

  private constructor(
    private readonly kind: string,
    readonly name: string,
    readonly codec: Codec<V>,
    /** What `at` was given, if this token came from it. */
    readonly id?: KeyId,
  ) {
    if (typeof name !== 'string') throw new TypeError(`a key's name must be a string, not ${kindOf(name)}`);
    const suffix = id === undefined ? '' : `${typeof id === 'number' ? '#' : '$'}${id}`;
    this.stored = `${kind}${JSON.stringify(name)}${suffix}`;
  }

  static number(name: string): TypedKey<number> {
    return new TypedKey('n', name, plainCodec<number>('number', name));
  }

  static string<V extends string = string>(name: string): TypedKey<V> {
    return new TypedKey('s', name, plainCodec<V>('string', name));
  }

  static bytes(name: string): TypedKey<Uint8Array> {
    return new TypedKey('b', name, plainCodec<Uint8Array>('Uint8Array', name));
  }

  /** For any value that JSON can express. */
  static json<V>(name: string): TypedKey<V> {
    return new TypedKey<V>('j', name, jsonCodec);
  }

  /** For values that `codec` stores. */
  static of<V, Stored extends Plain = Plain>(name: string, codec: Codec<V, Stored>): TypedKey<V> {
    const kind = nameOfCodec(codec ?? null) === 'json' ? 'j' : 'c';
    return new TypedKey<V>(kind, name, codec);
  }

  /** One of many keys with this token's name and type, as in `user.at(42)`. */
  at(id: KeyId): TypedKey<V> {
    if (typeof id !== 'number' && typeof id !== 'string') {
      throw new TypeError(`an id must be a number or a string, not ${kindOf(id)}`);
    }
    if (this.id !== undefined)
      throw new TypeError(`this key of ${JSON.stringify(this.name)} has an id already`);
    return new TypedKey(this.kind, this.name, this.codec, id);
  }

  /** @internal The id of a stored key that came from this token's `at`. */
  idOf(stored: string): KeyId | undefined {
    if (this.id !== undefined || stored === this.stored || !stored.startsWith(this.stored)) return undefined;
    const id = stored.slice(this.stored.length + 1);
    return stored[this.stored.length] === '#' ? Number(id) : id;
  }
}
