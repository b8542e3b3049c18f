import type { Plain } from '../../../memory/cells.js';
import { assertHandle, checkOptions, type OptionNames, wholeNumber } from '../../../options.js';
import { Epochs, type SharedEpochs } from '../../../reclaim/epochs.js';
import { type CodecName, codecFor, nameOfCodec } from '../../codec.js';
import { type CreateArguments, createFilled, type Entries, type KeyOf } from '../../creation.js';
import {
  COLLECTOR_OPTIONS,
  type CollectorOptions,
  type MapAttachOptions,
  withCollector,
} from '../../options.js';
import { OrderedMap } from '../ordered-map.js';
import { createTree, Tree, type TreeSettings } from './tree.js';

export interface BTreeMapOptions<V = Plain> extends MapAttachOptions<V>, CollectorOptions {
  /** The most entries in a node, from 2 to 255. Each write copies one node. Default: 31. */
  nodeSize?: number | undefined;
}

const OPTIONS: OptionNames<BTreeMapOptions> = { ...COLLECTOR_OPTIONS, nodeSize: true };

/** A cloneable handle to a `BTreeMap`. Its fields are not part of the API. */
export interface SharedBTreeMap<K = Plain, V = Plain> extends TreeSettings {
  readonly kind: 'BTreeMap';
  readonly epochs: SharedEpochs;
  readonly codec: CodecName;
  /** Never set: it carries the types to `attach`. */
  readonly types?: [K, V];
}

/**
 * A lock-free ordered map in shared memory: a B+ tree with copy-on-write nodes. Its bounds and pops
 * are atomic.
 */
export class BTreeMap<K extends Plain = Plain, V = Plain> extends OrderedMap<K, V> {
  private constructor(
    /** Pass it to another thread, and `attach` there. */
    readonly shared: SharedBTreeMap<K, V>,
    options: MapAttachOptions<V>,
  ) {
    super(new Tree(Epochs.attach(shared.epochs, options), shared), codecFor(shared.codec, options.codec));
  }

  /** A map that holds `entries`. */
  static create<K = Plain, V = Plain>(
    entries: Entries<K, V>,
    options?: BTreeMapOptions<V>,
  ): BTreeMap<KeyOf<K>, V>;
  static create<K extends Plain = Plain, V = Plain>(options?: BTreeMapOptions<V>): BTreeMap<K, V>;
  static create<K extends Plain, V>(
    ...given: CreateArguments<readonly [K, V], BTreeMapOptions<V>>
  ): BTreeMap<K, V> {
    return createFilled('BTreeMap', given, OPTIONS, BTreeMap.createEmpty<K, V>);
  }

  private static createEmpty<K extends Plain, V>(options: BTreeMapOptions<V>): BTreeMap<K, V> {
    const nodeSize = wholeNumber('nodeSize', options.nodeSize ?? 31, 2, 255);
    const codec = nameOfCodec(options.codec);
    const shared = withCollector(
      options,
      (epochs): SharedBTreeMap<K, V> => ({
        kind: 'BTreeMap',
        epochs: epochs.shared,
        ...createTree(epochs.heap, nodeSize),
        codec,
      }),
    );
    return new BTreeMap(shared, options);
  }

  static attach<K extends Plain = Plain, V = Plain>(
    shared: SharedBTreeMap<K, V>,
    options: MapAttachOptions<V> = {},
  ): BTreeMap<K, V> {
    assertHandle(shared, 'BTreeMap');
    return new BTreeMap(shared, checkOptions('BTreeMap.attach', options, OPTIONS));
  }
}
