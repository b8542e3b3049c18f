import type { Plain } from '../../memory/cells.js';
import * as tagged from '../../memory/word.js';
import { assertHandle, checkOptions } from '../../options.js';
import type { EpochGuard } from '../../reclaim/epoch-guard.js';
import { Epochs, OVERTAKEN } from '../../reclaim/epochs.js';
import { codecFor } from '../codec.js';
import { ABORT } from '../concurrent-map.js';
import { type CreateArguments, createFilled, type Entries, type KeyOf } from '../creation.js';
import { KeyHash } from '../hash.js';
import { PinnedMap } from '../pinned-map.js';
import { TrieElement } from './element.js';
import { RawTrie } from './raw-trie.js';
import {
  createTrie,
  type SharedTrieMap,
  TRIE_OPTIONS,
  type TrieMapAttachOptions,
  type TrieMapOptions,
} from './settings.js';
import { dropValue, holdValue, isCounted } from './values.js';

// Local constants, for the reason given in lockfree/inline-path.ts.
const { isInlineKey, isPresent } = tagged;

/** What `findOrInsertWith` did, and the key's value afterwards. */
export interface FoundOrInserted<V> {
  outcome: 'existing' | 'inserted';
  value: V;
}

/** A lock-free hash trie in shared memory. It never resizes: it branches on insert and prunes on removal. */
export class TrieMap<K extends Plain = Plain, V = Plain> extends PinnedMap<K, V> {
  /** @internal */
  declare protected readonly index: RawTrie;

  private constructor(
    /** Pass it to another thread, and `attach` there. */
    readonly shared: SharedTrieMap<K, V>,
    options: TrieMapAttachOptions<K, V>,
  ) {
    const hash = new KeyHash(shared.hash, options.hasher);
    super(
      new RawTrie(Epochs.attach(shared.epochs, options), hash, shared),
      codecFor(shared.codec, options.codec),
    );
  }

  /** A map that holds `entries`. */
  static create<K = Plain, V = Plain>(
    entries: Entries<K, V>,
    options?: TrieMapOptions<KeyOf<K>, V>,
  ): TrieMap<KeyOf<K>, V>;
  static create<K extends Plain = Plain, V = Plain>(options?: TrieMapOptions<K, V>): TrieMap<K, V>;
  static create<K extends Plain, V>(
    ...given: CreateArguments<readonly [K, V], TrieMapOptions<K, V>>
  ): TrieMap<K, V> {
    return createFilled('TrieMap', given, TRIE_OPTIONS, TrieMap.createEmpty<K, V>);
  }

  private static createEmpty<K extends Plain, V>(options: TrieMapOptions<K, V>): TrieMap<K, V> {
    return new TrieMap(createTrie(options), options);
  }

  static attach<K extends Plain = Plain, V = Plain>(
    shared: SharedTrieMap<K, V>,
    options: TrieMapAttachOptions<K, V> = {},
  ): TrieMap<K, V> {
    assertHandle(shared, 'TrieMap');
    return new TrieMap(shared, checkOptions('TrieMap.attach', options, TRIE_OPTIONS));
  }

  override get(key: K): V | undefined {
    if (!isInlineKey(key) || this.shared.hash.custom) return super.get(key);
    const { epochs, cells } = this.index;
    let stored: Plain | undefined;
    epochs.enterBounded();
    try {
      const word = this.index.readInline(key);
      if (!isPresent(word)) return undefined;
      stored = cells.load(word);
    } catch (thrown) {
      if (thrown !== OVERTAKEN) throw thrown;
    } finally {
      epochs.leave();
    }
    return stored === undefined ? super.get(key) : this.decode(stored);
  }

  /** As `getOrInsertWith`, telling a value that was there from one that this call inserted. */
  findOrInsertWith(key: K, make: (key: K) => V): FoundOrInserted<V> {
    let made: V | undefined;
    const { outcome, value } = this.compute(key, (current) => {
      if (current !== undefined) return ABORT;
      if (made === undefined) made = make(key);
      return made;
    });
    return { outcome: outcome === 'inserted' ? outcome : 'existing', value: value as V };
  }

  /** A handle to the key's current value that outlives its removal, or `undefined`. Release it when you are done. */
  element(key: K): TrieElement<K, V> | undefined {
    const { epochs, cells } = this.index;
    let held = 0;
    const stored = epochs.retrying(() => {
      for (;;) {
        const word = this.index.read(key);
        if (!isPresent(word)) return undefined;
        // A codec may keep the bytes that it is given, so it gets a copy.
        if (this.codec !== undefined || !isCounted(cells, word)) return cells.load(word);
        if (!holdValue(epochs.heap.words, word)) continue;
        held = word;
        return cells.view(word);
      }
    });
    if (stored === undefined) return undefined;
    return new TrieElement(key, this.decode(stored), held === 0 ? undefined : () => this.letGo(held));
  }

  /** Until the guard is released, this handle's operations share one pin, and no thread frees garbage. */
  pin(): EpochGuard {
    return this.index.epochs.pin();
  }

  *entries(): IterableIterator<[K, V]> {
    const { cells } = this.index;
    for (const [key, stored] of this.index.scan((key, value) => [cells.load(key), cells.load(value)])) {
      yield [key as K, this.decode(stored)];
    }
  }

  override keys(): IterableIterator<K> {
    return this.index.scan((key) => this.index.cells.load(key) as K);
  }

  override clear(): void {
    this.index.clear();
  }

  private letGo(cell: number): void {
    // The map's handle may have been closed before its element.
    const epochs = this.index.epochs.heap.slot.isClosed
      ? Epochs.attach(this.shared.epochs)
      : this.index.epochs;
    epochs.retrying(() => dropValue(epochs, this.index.cells, cell));
  }
}
