import { OutOfMemoryError } from '../../errors.js';
import { Cells, type Plain } from '../../memory/cells.js';
import { EMPTY, fromInline, isInline, isInlineKey, toInline } from '../../memory/word.js';
import type { Epochs } from '../../reclaim/epochs.js';
import type { KeyHash } from '../hash.js';
import { PlainTables, VALUE } from '../locked/plain-table.js';
import { Edit } from './edit.js';
import { Versions } from './versions.js';

/** One handle's reads and edits of plain values. It has one shield, so it looks at one version at a time. */
export class RawRcu {
  readonly cells: Cells;
  readonly tables: PlainTables;
  readonly versions: Versions;
  private readonly words: Int32Array;

  constructor(
    readonly epochs: Epochs,
    readonly hash: KeyHash,
    map: number,
  ) {
    this.words = epochs.heap.words;
    this.cells = new Cells(epochs.heap);
    this.tables = new PlainTables(this.cells, hash);
    this.versions = new Versions(epochs.heap, this.tables, map);
  }

  get(key: Plain): Plain | undefined {
    const { words, tables } = this;
    const hash = this.hash.of(key);
    // Small integers follow no pointer, so they need no pin: the shield stays up between operations.
    const version = isInlineKey(key) ? this.versions.shieldedIfCurrent() : 0;
    if (version !== 0) {
      const word = words[tables.findWord(version, toInline(key as number), hash) + VALUE];
      if (isInline(word)) return fromInline(word);
      if (word === EMPTY) return undefined;
    }
    return this.getPinned(key, hash);
  }

  /** Runs `look`, which calls no user code, on the current version. */
  read<T>(look: (version: number) => T): T {
    this.epochs.enter();
    try {
      return look(this.versions.acquire());
    } finally {
      this.epochs.leave();
    }
  }

  /** Runs `change` on the current version and commits it, again and again until no other write comes between. */
  edit<T>(change: (edit: Edit) => T): T {
    return this.epochs.retrying(() => {
      for (;;) {
        const edit = new Edit(this);
        try {
          const result = change(edit);
          if (edit.commit()) return result;
        } catch (thrown) {
          if (thrown instanceof OutOfMemoryError) this.versions.collect();
          throw thrown;
        } finally {
          edit.finish();
        }
      }
    });
  }

  getInto(key: Plain, target: Uint8Array): number | undefined {
    const hash = this.hash.of(key);
    return this.read((version) => {
      const word = this.words[this.tables.find(version, key, hash) + VALUE];
      return word === EMPTY ? undefined : this.cells.loadInto(word, target);
    });
  }

  private getPinned(key: Plain, hash: number): Plain | undefined {
    const { tables } = this;
    this.epochs.enter();
    try {
      return tables.load(this.words[tables.find(this.versions.acquire(), key, hash) + VALUE]);
    } finally {
      this.epochs.leave();
    }
  }
}
