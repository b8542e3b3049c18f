import type { Plain } from '../../../memory/cells.js';
import { assertHandle, checkOptions, type OptionNames, wholeNumber } from '../../../options.js';
import { Epochs, type SharedEpochs } from '../../../reclaim/epochs.js';
import { type CodecName, codecFor, nameOfCodec } from '../../codec.js';
import { type CreateArguments, createFilled, type Entries, type KeyOf } from '../../creation.js';
import { hashSettings } from '../../hash.js';
import {
  COLLECTOR_OPTIONS,
  type CollectorOptions,
  type MapAttachOptions,
  withCollector,
} from '../../options.js';
import { StripedCounter } from '../../striped-counter.js';
import { OrderedMap } from '../ordered-map.js';
import { SkipList, type SkipSettings } from './skip-list.js';
import { createHead, HEIGHT_MASK } from './tower.js';

export interface SkipMapOptions<V = Plain> extends MapAttachOptions<V>, CollectorOptions {
  /** The most levels, from 1 to 31. Searches slow down past 2 ** maxHeight entries. Default: 26. */
  maxHeight?: number | undefined;
  /** The seed from which the heights of towers are drawn. Default: random. */
  seed?: number | undefined;
}

const OPTIONS: OptionNames<SkipMapOptions> = { ...COLLECTOR_OPTIONS, maxHeight: true, seed: true };

/** A cloneable handle to a `SkipMap`. Its fields are not part of the API. */
export interface SharedSkipMap<K = Plain, V = Plain> extends SkipSettings {
  readonly kind: 'SkipMap';
  readonly epochs: SharedEpochs;
  readonly codec: CodecName;
  /** Never set: it carries the types to `attach`. */
  readonly types?: [K, V];
}

/**
 * A lock-free ordered map in shared memory: a skip list. A bound or a pop takes two atomic steps.
 * It picks the key that is the answer at one instant, and later reads or removes that key's value.
 */
export class SkipMap<K extends Plain = Plain, V = Plain> extends OrderedMap<K, V> {
  private constructor(
    /** Pass it to another thread, and `attach` there. */
    readonly shared: SharedSkipMap<K, V>,
    options: MapAttachOptions<V>,
  ) {
    super(new SkipList(Epochs.attach(shared.epochs, options), shared), codecFor(shared.codec, options.codec));
  }

  /** A map that holds `entries`. */
  static create<K = Plain, V = Plain>(
    entries: Entries<K, V>,
    options?: SkipMapOptions<V>,
  ): SkipMap<KeyOf<K>, V>;
  static create<K extends Plain = Plain, V = Plain>(options?: SkipMapOptions<V>): SkipMap<K, V>;
  static create<K extends Plain, V>(
    ...given: CreateArguments<readonly [K, V], SkipMapOptions<V>>
  ): SkipMap<K, V> {
    return createFilled('SkipMap', given, OPTIONS, SkipMap.createEmpty<K, V>);
  }

  private static createEmpty<K extends Plain, V>(options: SkipMapOptions<V>): SkipMap<K, V> {
    const maxHeight = wholeNumber('maxHeight', options.maxHeight ?? 26, 1, HEIGHT_MASK);
    const codec = nameOfCodec(options.codec);
    const shared = withCollector(
      options,
      (epochs): SharedSkipMap<K, V> => ({
        kind: 'SkipMap',
        epochs: epochs.shared,
        head: createHead(epochs.heap, maxHeight),
        counter: StripedCounter.allocate(epochs.heap),
        maxHeight,
        seed: hashSettings(options).seed,
        codec,
      }),
    );
    return new SkipMap(shared, options);
  }

  static attach<K extends Plain = Plain, V = Plain>(
    shared: SharedSkipMap<K, V>,
    options: MapAttachOptions<V> = {},
  ): SkipMap<K, V> {
    assertHandle(shared, 'SkipMap');
    return new SkipMap(shared, checkOptions('SkipMap.attach', options, OPTIONS));
  }
}
