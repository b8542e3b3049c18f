// A token is stored as a string key, with its kind first, so that tokens of two kinds never meet:
//
//   [ kind ][ name, as JSON ]              the token itself
//   [ kind ][ name, as JSON ][ # ][ 42 ]   token.at(42)
//   [ kind ][ name, as JSON ][ $ ][ abc ]  token.at('abc')

import { isBytes } from '../../bytes.js';
import type { Plain } from '../../memory/cells.js';
import { printSummary } from '../../printing.js';
import { type Codec, decodeValue, encodeValue, jsonCodec, nameOfCodec } from '../codec.js';

/** What `TypedKey.at` takes. */
export type KeyId = number | string;

/** The kind of a token from `TypedKey.of`, whose codec cannot be told from what is stored. */
const CUSTOM = 'c';

const valueCodec: Codec<unknown> = {
  encode: (value) => encodeValue(value, undefined),
  decode: (stored) => decodeValue(stored, undefined),
};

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

  /** For any value that a map without a codec takes, such as an object or a boolean. */
  static value<V>(name: string): TypedKey<V> {
    return new TypedKey('v', name, valueCodec as Codec<V>);
  }

  /** For any value that JSON can express. */
  static json<V>(name: string): TypedKey<V> {
    return new TypedKey<V>('j', name, jsonCodec);
  }

  /** For values that `codec` stores. */
  static of<V, Stored extends Plain = Plain>(name: string, codec: Codec<V, Stored>): TypedKey<V> {
    const kind = nameOfCodec(codec ?? null) === 'json' ? 'j' : CUSTOM;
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

  /** Whether `key`, as iteration gives it, is this token or one from its `at`. */
  matches(key: AnyTypedKey): key is TypedKey<V> {
    return key.stored === this.stored || this.idOf(key.stored) !== undefined;
  }

  /** @internal */
  get isCustom(): boolean {
    return this.kind === CUSTOM;
  }

  /** @internal The token of a stored key. `customCodec` is asked only for one from `TypedKey.of`. */
  static parse(stored: string, customCodec: (name: string) => Codec<unknown>): AnyTypedKey {
    const kind = stored[0];
    let end = 2;
    while (stored[end] !== '"') end += stored[end] === '\\' ? 2 : 1;
    const name: string = JSON.parse(stored.slice(1, end + 1));
    const family: AnyTypedKey =
      kind === CUSTOM ? new TypedKey(kind, name, customCodec(name)) : BUILT_IN[kind](name);
    const id = family.idOf(stored);
    return id === undefined ? family : family.at(id);
  }

  /** @internal The id of a stored key that came from this token's `at`. */
  idOf(stored: string): KeyId | undefined {
    if (this.id !== undefined || stored === this.stored || !stored.startsWith(this.stored)) return undefined;
    const id = stored.slice(this.stored.length + 1);
    return stored[this.stored.length] === '#' ? Number(id) : id;
  }
}

/** A token whose type the compiler does not know. */
// biome-ignore lint/suspicious/noExplicitAny: no other type is a token of every type, since tokens are invariant.
export type AnyTypedKey = TypedKey<any>;

const BUILT_IN: Record<string, (name: string) => AnyTypedKey> = {
  n: TypedKey.number,
  s: TypedKey.string,
  b: TypedKey.bytes,
  v: TypedKey.value,
  j: TypedKey.json,
};

printSummary(TypedKey, ({ name, id }) => (id === undefined ? { name } : { name, id }));
