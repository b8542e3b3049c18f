// What the `create` of every map does with its arguments.
import { dispose } from '../disposable.js';
import type { Plain } from '../memory/cells.js';
import { checkOptions } from '../options.js';

/** What `new Map` takes. */
export type Entries<K, V> = Iterable<readonly [K, V]>;

/** Left unconstrained until here, keys such as `'a'` are inferred as `string`, as they are for `Map`. */
export type KeyOf<K> = Extract<K, Plain>;

/** Options, or items and then options. */
export type CreateArguments<Item, Options> = [first?: Iterable<Item> | Options, options?: Options];

interface Fillable<Item> {
  extend(items: Iterable<Item>): void;
  [dispose](): void;
}

/** Checks the options, lets `build` make a map from them, and fills it. */
export function createFilled<Item, Options extends object, Built extends Fillable<Item>>(
  kind: string,
  [first, second]: CreateArguments<Item, Options>,
  names: Record<string, true>,
  build: (options: Options) => Built,
): Built {
  const fills = Symbol.iterator in Object(first);
  const options = fills ? second : ((first as Options | undefined) ?? second);
  const map = build(checkOptions(`${kind}.create`, options, names));
  try {
    if (fills) map.extend(first as Iterable<Item>);
    return map;
  } catch (thrown) {
    map[dispose]();
    throw thrown;
  }
}
