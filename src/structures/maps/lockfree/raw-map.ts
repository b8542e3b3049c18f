import { OutOfMemoryError } from '../../errors.js';
import { Cells, type Plain } from '../../memory/cells.js';
import * as tagged from '../../memory/word.js';
import { type Epochs, OVERTAKEN } from '../../reclaim/epochs.js';
import { ABORT, type Decide, REMOVE } from '../concurrent-map.js';
import { ABSENT, meets } from '../expectation.js';
import type { KeyHash } from '../hash.js';
import { inHashOrder, rangesFor } from '../hash-order.js';
import { StripedCounter } from '../striped-counter.js';
import { Witness } from '../witness.js';
import { InlinePath } from './inline-path.js';
import { Migration } from './migration.js';
import { PinnedPath } from './pinned-path.js';
import { Resizer } from './resizer.js';
import { scanRange } from './scan.js';
import { Sizing } from './sizing.js';
import { NEXT, START } from './table.js';
import { Tickets } from './tickets.js';

// Local constants, for the reason given in inline-path.ts.
const {
  EMPTY,
  fromInline,
  isCell,
  isInline,
  isInlineKey,
  isInlineValue,
  isPresent,
  MARK,
  TOMBSTONE,
  toInline,
} = tagged;
const UNDECIDED = MARK;

// Reads do not wait for a migration, but one in this many moves a chunk, so that it ends without writers too.
const READS_PER_CHUNK = 64;

/** Where one map lies in its heap, and how it resizes. */
export interface RawSettings {
  readonly map: number;
  readonly counter: number;
  readonly chunkSize: number;
  readonly blocking: boolean;
}

/** How to hand back a value that has a cell. `none` gives 0 in its place, for callers that only ask if there was one. */
export type Loan = 'copy' | 'view' | 'none';

/** One handle's operations on plain values: it picks the inline or the pinned path, and pins. */
export class RawMap {
  readonly resizer: Resizer;
  readonly size: StripedCounter;
  readonly sizing: Sizing;
  /** The guards that are held on this handle. Their pin covers whatever is read meanwhile. */
  guards = 0;
  private readonly cells: Cells;
  private readonly inline: InlinePath;
  private readonly pinned: PinnedPath;
  private reads = 0;

  constructor(
    readonly epochs: Epochs,
    private readonly hash: KeyHash,
    readonly settings: RawSettings,
  ) {
    const { heap } = epochs;
    const tickets = new Tickets(heap.views);
    this.cells = new Cells(heap);
    this.size = new StripedCounter(heap, settings.counter);
    const migration = new Migration(epochs, this.cells, hash, settings.chunkSize);
    this.resizer = new Resizer(epochs, migration, settings.map, settings);
    this.inline = new InlinePath(epochs, this.cells, hash.seed, tickets, this.size);
    this.pinned = new PinnedPath(epochs, this.cells, migration, this.resizer, tickets, this.size);
    this.sizing = new Sizing(this);
  }

  get(key: Plain, loan: Loan): Plain | undefined {
    const word = this.readInline(key);
    if ((word & MARK) === 0) {
      if (isInline(word)) return fromInline(word);
      if (!isPresent(word)) return undefined;
    }
    return this.finishGet(key, word, loan);
  }

  /** Copies the key's value into `target`, and returns its length. */
  getInto(key: Plain, target: Uint8Array): Plain | undefined {
    return this.finishGet(key, this.readInline(key), target);
  }

  /** Writes `value`, or removes for `undefined`, if the current value meets `expected`. Returns that value. */
  exchange(key: Plain, value: Plain | undefined, expected: number, loan: Loan): Plain | undefined {
    if (value === undefined) this.sizing.beforeRemoval();
    const word = this.writeInline(key, value, expected);
    if (word === UNDECIDED) return this.exchangePinned(key, value, expected, loan);
    return isInline(word) ? fromInline(word) : undefined;
  }

  /** As `ConcurrentMap.modify`. */
  modify(key: Plain, decide: Decide<Plain>): Plain | undefined {
    this.sizing.beforeRemoval();
    for (;;) {
      const word = this.readInline(key);
      const witness = (word & MARK) !== 0 || isCell(word) ? Witness.take() : undefined;
      const current = witness
        ? this.epochs.retrying(() => this.load(witness.see(this, key), 'copy'))
        : this.load(word, 'copy');
      const answer = decide(current);
      const expected = witness?.expected ?? (isPresent(word) ? word : ABSENT);
      const done =
        answer === ABORT ||
        (answer === REMOVE && current === undefined) ||
        this.tryWrite(key, answer === REMOVE ? undefined : answer, expected, witness);
      witness?.giveBack();
      if (done) return current;
    }
  }

  /** The key's value word. The caller is pinned. */
  read(key: Plain): number {
    return this.readPinned(key, this.hash.of(key));
  }

  /** Each entry, with 0 for its value if `loan` is `none`. */
  entries(loan: Loan): IterableIterator<[Plain, Plain]> {
    const { cells, hash } = this;
    const pick = (key: number, value: number): [Plain, Plain] => [
      cells.load(key),
      this.load(value, loan) as Plain,
    ];
    return inHashOrder(
      cells.heap.words,
      this.settings.map + START,
      rangesFor(this.sizing.slots, this.size.sum()),
      (first, last) => this.withRoot((root) => scanRange(this.epochs, cells, hash, root, first, last, pick)),
    );
  }

  /** Runs `work` pinned, on a table that has every entry. */
  withRoot<T>(work: (root: number) => T): T {
    return this.epochs.retrying(() => work(this.follow(this.resizer.settle(this.resizer.root))));
  }

  /** Moves the shield to `root`. The inline path knows only the built-in hash function. */
  follow(root: number): number {
    if (this.hash.custom === undefined) this.inline.follow(root);
    return root;
  }

  private relieve(failure: unknown, attempt: number): void {
    if (failure instanceof OutOfMemoryError) this.sizing.squeeze();
    this.epochs.relieve(failure, attempt);
  }

  private load(word: number, loan: Loan | Uint8Array): Plain | undefined {
    if (!isPresent(word)) return undefined;
    if (typeof loan === 'object') return this.cells.loadInto(word, loan);
    if (loan === 'none') return 0;
    return loan === 'copy' ? this.cells.load(word) : this.cells.view(word);
  }

  private readInline(key: Plain): number {
    if (isInlineKey(key)) return this.inline.read(key);
    return typeof key === 'string' ? this.inline.readText(key) : UNDECIDED;
  }

  /** Goes on from the `word` that the inline path has just read. */
  private finishGet(key: Plain, word: number, loan: Loan | Uint8Array): Plain | undefined {
    const { epochs } = this;
    let at = 0;
    if ((word & MARK) === 0) {
      if (loan === 'none' || !isCell(word)) return this.load(word, loan);
      if (this.guards > 0) {
        epochs.heap.views.catchUp();
        return this.load(word, loan);
      }
      at = this.inline.at;
    }
    for (let hash = at === 0 ? this.hash.of(key) : 0; ; hash = this.hash.of(key), at = 0) {
      epochs.enterBounded();
      try {
        // The slot is the key's until it is frozen, and the pin covers the cell that it has now.
        const current = at === 0 ? this.readPinned(key, hash) : epochs.load(at);
        if ((current & MARK) === 0) return this.load(current, loan);
      } catch (thrown) {
        if (thrown !== OVERTAKEN) throw thrown;
      } finally {
        epochs.leave();
      }
    }
  }

  private readPinned(key: Plain, hash: number): number {
    const root = this.follow(this.resizer.root);
    // A plain read is enough: helping is a courtesy.
    const migrating = this.epochs.heap.words[root + NEXT] !== 0 && !this.settings.blocking;
    if (migrating && ++this.reads % READS_PER_CHUNK === 0) this.resizer.help(root);
    return this.pinned.read(root, key, hash);
  }

  private writeInline(key: Plain, value: Plain | undefined, expected: number): number {
    if (!isInlineKey(key)) {
      const overwrites = typeof key === 'string' && isInlineValue(value);
      return overwrites ? this.inline.overwriteText(key, toInline(value), expected) : UNDECIDED;
    }
    if (value === undefined) return this.inline.write(key, TOMBSTONE, expected);
    return isInlineValue(value) ? this.inline.write(key, toInline(value), expected) : UNDECIDED;
  }

  private exchangePinned(
    key: Plain,
    value: Plain | undefined,
    expected: number,
    loan: Loan,
  ): Plain | undefined {
    const hash = this.hash.of(key);
    for (let attempt = 0; ; attempt++) {
      let failure: unknown;
      this.epochs.enterBounded();
      try {
        return this.load(this.writePinned(key, hash, value, expected), loan);
      } catch (thrown) {
        failure = thrown;
      } finally {
        this.epochs.leave();
      }
      this.relieve(failure, attempt);
    }
  }

  private tryWrite(
    key: Plain,
    value: Plain | undefined,
    expected: number,
    witness: Witness | undefined,
  ): boolean {
    const word = isCell(expected) ? UNDECIDED : this.writeInline(key, value, expected);
    if (word !== UNDECIDED) return meets(word, expected);
    const hash = this.hash.of(key);
    for (let attempt = 0; ; attempt++) {
      let failure: unknown;
      this.epochs.enterBounded();
      try {
        if (witness?.vouches(this, key) === false) return false;
        return meets(this.writePinned(key, hash, value, expected), expected);
      } catch (thrown) {
        failure = thrown;
      } finally {
        this.epochs.leave();
      }
      this.relieve(failure, attempt);
    }
  }

  private writePinned(key: Plain, hash: number, value: Plain | undefined, expected: number): number {
    let unpublished = value === undefined ? TOMBSTONE : this.cells.store(value);
    try {
      const previous = this.pinned.write(key, hash, unpublished, expected);
      if (meets(previous, expected)) unpublished = EMPTY;
      this.follow(this.pinned.root);
      return previous;
    } finally {
      this.cells.free(unpublished);
    }
  }
}
