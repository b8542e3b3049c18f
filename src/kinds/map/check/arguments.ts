// The keys and values of one program for a map.
import type { KeyType, MapKey, MapValue, ValueType } from '../../../subjects/contract/index.js';
import { pick } from '../../checker.js';

export const VALUE_SIZE = 24;

/** Nobody knows a stranger's hash, so programs vary their keys: dense, equal in their low bits, and scattered. */
const KEY_STYLES: ((index: number, salt: number) => number)[] = [
  (index) => index,
  (index) => index + 1,
  (index, salt) => (index * 37 + salt) % 101,
  (index, salt) => index * 64 + (salt % 4),
  (index, salt) => (index * 7 + salt) % 53,
  (index, salt) => Math.imul(index + 1 + salt * 64, 0x9e3779b1) & (2 ** 30 - 1),
];

/** Each is the start or the end of another, for maps that compare only a part of a key. */
const NESTED_KEYS = ['k1k1', 'k1', 'k1k'];

/** A change that depends on the old value, so that a lost update shows. */
export type Change = { add: number } | { append: string };

export function changed(value: MapValue, change: Change): MapValue {
  if ('add' in change) return (value as number) + change.add;
  if (typeof value === 'string') return (value + change.append).slice(-VALUE_SIZE);
  return Uint8Array.from([...(value as Uint8Array), change.append.charCodeAt(0)].slice(-VALUE_SIZE));
}

export class MapDraw {
  /** Every key so far. */
  readonly keys: MapKey[] = [];
  /** Those that the race has used. */
  readonly racedKeys = new Set<MapKey>();
  private readonly written = new Map<MapKey, MapValue[]>();
  private readonly hotKeys: number;
  /** Whether writes also go to ever new keys, which makes the map grow. */
  private readonly growing: boolean;
  private writes = 0;
  private changes = 0;
  private fresh = 0;
  private a = 0;
  private b = 0;
  private racing = false;

  constructor(
    private readonly choices: readonly number[],
    readonly keyType: KeyType,
    readonly valueType: ValueType,
    leastHotKeys = 0,
  ) {
    this.hotKeys = Math.max(leastHotKeys, pick([1, 2, 2, 3, 2, 4], choices[0]));
    this.growing = choices[1] % 2 === 1;
  }

  /** Starts the arguments of a call. */
  turn(a: number, b: number, racing: boolean): this {
    this.a = a;
    this.b = b;
    this.racing = racing;
    return this;
  }

  /** A small number, for a choice such as whether a range has a bound. */
  get choice(): number {
    return this.b;
  }

  /** A key that other calls are likely to use. `shift` gives a second one. */
  key(shift = 0): MapKey {
    const { a, b, hotKeys } = this;
    const anyKey = this.growing && b % 3 === 1;
    return this.keyAt((a + shift) % (anyKey ? hotKeys + this.fresh : hotKeys));
  }

  /** As `key`, but in a growing map often a new one. */
  keyToInsert(): MapKey {
    const isNew = this.growing && (this.racing ? this.b % 2 === 0 : this.b % 4 !== 0);
    return isNew ? this.keyAt(this.hotKeys + this.fresh++) : this.key();
  }

  /** A key and a value that no other write has. */
  entry(key = this.keyToInsert()): [MapKey, MapValue] {
    const value = this.valueAt(++this.writes);
    this.written.set(key, [...(this.written.get(key) ?? []), value]);
    return [key, value];
  }

  /** A value that the key may well have. */
  expected(key: MapKey): MapValue {
    const values = this.written.get(key) ?? [];
    return values.length === 0 ? this.valueAt(++this.writes) : pick(values.slice(-2), this.b >> 1);
  }

  change(): Change {
    const count = this.changes++;
    return this.valueType === 'int'
      ? { add: 100 << (count % 16) }
      : { append: String.fromCharCode(65 + count) };
  }

  private keyAt(index: number): MapKey {
    const number = pick(KEY_STYLES, this.choices[2])(index, this.choices[3]);
    const nested = this.choices[3] % 4 === 3 ? NESTED_KEYS[index] : undefined;
    const key = this.keyType === 'int' ? number : (nested ?? `k${number.toString(36)}`);
    if (!this.keys.includes(key)) this.keys.push(key);
    if (this.racing) this.racedKeys.add(key);
    return key;
  }

  /** Wide values differ in every byte, so that a torn one shows. */
  private valueAt(write: number): MapValue {
    const wide = this.choices[4] % 3 !== 0;
    if (this.valueType === 'int') return wide ? write * 1_010_101 : write;
    const length = wide ? pick([4, 4, 9, VALUE_SIZE], write * (this.choices[4] >> 2)) : 2;
    if (this.valueType === 'bytes') return new Uint8Array(length).fill(write);
    return ''.padEnd(length, String.fromCharCode(97 + ((write - 1) % 26)) + (write > 26 ? write : ''));
  }
}
