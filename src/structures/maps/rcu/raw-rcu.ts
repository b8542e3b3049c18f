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
    this.words = epochs.heap.views.wordsFor(this);
    this.cells = new Cells(epochs.heap);
    this.tables = new PlainTables(this.cells, hash);
    this.versions = new Versions(epochs.heap, this.tables, map);
    const { collect } = epochs.heap;
    let bytes = 0;
    epochs.heap.collect = () => {
      collect?.();
      bytes = this.versions.collect();
    };
    epochs.heap.waiting = () => ({
      bytes,
      cause: 'snapshots and readers of older versions, until they move on',
    });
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

  /**
   * Pins, and returns the current version. A version leads to no cell that is younger than itself, so
   * however long the pin lasts, it is never overtaken and holds back no later cells.
   */
  enter(forUser: boolean): number {
    const { epochs } = this;
    for (;;) {
      if (forUser) epochs.hold(false);
      else epochs.enterBounded();
      const version = this.versions.acquire();
      if (!epochs.isOvertaken) return version;
      epochs.leave();
    }
  }

  leave(): void {
    this.versions.endOperation();
    this.epochs.letGo();
  }

  /** Runs `look`, which calls no user code, on the current version. */
  read<T>(look: (version: number) => T): T {
    const version = this.enter(false);
    try {
      return look(version);
    } finally {
      this.leave();
    }
  }

  /** Runs `change` on the current version and commits it, again and again until no other write comes between. */
  edit<T>(change: (edit: Edit) => T): T {
    for (let attempt = 0; ; ) {
      let failure: unknown;
      const edit = new Edit(this, this.enter(false));
      try {
        const result = change(edit);
        if (edit.commit()) return result;
        continue;
      } catch (thrown) {
        failure = thrown;
      } finally {
        edit.finish();
        this.leave();
      }
      this.epochs.relieve(failure, attempt++);
    }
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
    const version = this.enter(false);
    try {
      return tables.load(this.words[tables.find(version, key, hash) + VALUE]);
    } finally {
      this.leave();
    }
  }
}
