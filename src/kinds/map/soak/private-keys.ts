// The keys that one thread writes, and all read. A thread's live keys are a window that slides over its
// share of the capacity: it inserts at the head, and removes at the tail. Without `remove`, the window only fills.
//
//   key:   [ version ][ value ][ next value ][ in doubt ]
//   thread:  [ head ][ tail ]
//
// The version is odd while a write is under way, so a reader knows when the record is binding. It stays
// odd for a key in doubt: one whose write was killed, or that the victim has yielded to the others.
import { atomics } from '../../../instrument/natives.js';
import { andThen, type MaybePromise, repeat, type Steps } from '../../maybe-async.js';
import { ABSENT, PAYLOAD_MASK, seal } from '../../sealed-values.js';
import type { SoakThread } from '../../soak-thread.js';
import { type MapCalls, PRESENT, UNTOLD } from './calls.js';
import { FIRST_HIGH, FIRST_PRIVATE, MAP_CAPACITY, RECORD_WORDS } from './ledger.js';

const VERSION = 0;
const VALUE = 1;
const NEXT = 2;
const IN_DOUBT = 3;
const HEAD = 0;
const TAIL = 1;

const USUAL_PEAK = 256;
/** How far behind the tail reads look for keys that have come back. */
const LOOK_BACK = 16;

const OTHER_METHODS = ['tryInsert', 'replace', 'getOrInsert', 'set', 'delete'] as const;
type Method = 'write' | (typeof OTHER_METHODS)[number];

const windowAt = (thread: number): number => (MAP_CAPACITY + thread) * RECORD_WORDS;

export class PrivateKeys {
  private readonly ledger: Int32Array;
  private readonly window: number;
  private readonly share: number;
  private readonly methods: Method[];
  private readonly yielded: number[] = [];
  /** The window swells to this many keys and then empties, so that tables grow and shrink. */
  private peak = USUAL_PEAK;

  constructor(
    private readonly thread: SoakThread,
    private readonly calls: MapCalls,
  ) {
    this.ledger = thread.ledger;
    this.window = windowAt(thread.index);
    this.share = Math.floor((FIRST_HIGH - FIRST_PRIVATE) / thread.writers);
    this.methods = ['write', 'write', ...OTHER_METHODS.filter((name) => thread.can(name))];
  }

  /** A key in the window of `owner`, or one that has just left it. */
  pick(owner: number): number {
    const at = windowAt(owner);
    const from = this.ledger[at + TAIL] - LOOK_BACK;
    const span = Math.max(1, this.ledger[at + HEAD] - from);
    return this.keyAt(owner, from + this.share + this.thread.below(span));
  }

  read(key: number, method: 'get' | 'has' = 'get'): MaybePromise<number> {
    const at = key * RECORD_WORDS;
    const version = atomics.load(this.ledger, at + VERSION);
    const expected = atomics.load(this.ledger, at + VALUE);
    return andThen(method === 'get' ? this.calls.get(key) : this.calls.has(key), (found) => {
      if (version % 2 === 0 && atomics.load(this.ledger, at + VERSION) === version) {
        this.compare(key, found, expected);
      }
      return found;
    });
  }

  churn(): unknown {
    const { thread, live } = this;
    const roll = thread.below(8);
    if (!this.calls.erases)
      return live === 0 || (roll > 3 && live < 2 * USUAL_PEAK) ? this.append() : this.rewrite();
    if (live >= this.peak) this.peak = 0;
    if (live === 0 && this.peak === 0) {
      this.peak = thread.below(16) === 0 ? 4 * USUAL_PEAK : USUAL_PEAK >> thread.below(5);
    }
    if (live > 0 && roll === 0) return this.rewrite();
    return live === 0 || (roll === 1) === (this.peak === 0) ? this.append() : this.removeOldest();
  }

  shed(): unknown {
    return this.calls.erases && repeat(() => this.removeOldest(), this.live);
  }

  /** This thread's keys that are sure to be present. */
  present(): number[] {
    const { ledger, window } = this;
    return Array.from({ length: this.live }, (_, at) =>
      this.keyAt(this.thread.index, ledger[window + TAIL] + at),
    ).filter((key) => this.binds(key) && ledger[key * RECORD_WORDS + VALUE] !== ABSENT);
  }

  /** Checks what a scan of this thread found for a key, if only this thread writes it. Returns whether it did. */
  confirm(key: number, found: number): boolean {
    if (this.binds(key)) this.compare(key, found, this.ledger[key * RECORD_WORDS + VALUE]);
    return this.binds(key);
  }

  /** Gives up the record of one of this thread's keys, so that others may write it. */
  yield(key: number): boolean {
    if (!this.owns(key)) return false;
    const at = key * RECORD_WORDS;
    if (this.ledger[at + IN_DOUBT] === 0) this.yielded.push(key);
    this.ledger[at + IN_DOUBT] = 1;
    atomics.or(this.ledger, at + VERSION, 1);
    return true;
  }

  /** Writes a key that its owner has yielded. */
  *contest(key: number): Steps<void> {
    yield this.calls.write(key, this.fresh(key));
    if (this.calls.erases) yield this.calls.write(key, ABSENT);
  }

  /** Takes back the keys that were yielded. */
  *reclaim(): Steps<void> {
    for (const key of this.yielded.splice(0)) {
      const value = this.calls.erases ? ABSENT : this.fresh(key);
      yield this.calls.write(key, value);
      this.ledger[key * RECORD_WORDS + IN_DOUBT] = 0;
      this.record(key, value);
    }
  }

  /** A killed write took effect or did not. A helper may yet finish it, so its key stays in doubt. */
  *inherit(key: number): Steps<void> {
    const { ledger, calls } = this;
    const at = key * RECORD_WORDS;
    if (!this.owns(key) || ledger[at + VERSION] % 2 === 0 || ledger[at + IN_DOUBT] === 1) return;
    ledger[at + IN_DOUBT] = 1;
    if (!calls.reads) return;
    const found = yield calls.get(key);
    if (found !== ledger[at + NEXT]) this.compare(key, found, ledger[at + VALUE]);
  }

  /** Whether a key has ever been written. */
  isUsed(key: number): boolean {
    return this.ledger[key * RECORD_WORDS + VERSION] !== 0;
  }

  private get live(): number {
    return this.ledger[this.window + HEAD] - this.ledger[this.window + TAIL];
  }

  private owns(key: number): boolean {
    return (
      key >= FIRST_PRIVATE &&
      key < FIRST_HIGH &&
      (key - FIRST_PRIVATE) % this.thread.writers === this.thread.index
    );
  }

  private keyAt(owner: number, position: number): number {
    return FIRST_PRIVATE + (position % this.share) * this.thread.writers + owner;
  }

  private fresh(key: number): number {
    return seal(key, this.thread.below(PAYLOAD_MASK));
  }

  private binds(key: number): boolean {
    return this.calls.writes && this.owns(key) && this.ledger[key * RECORD_WORDS + VERSION] % 2 === 0;
  }

  private append(): unknown {
    const key = this.keyAt(this.thread.index, this.ledger[this.window + HEAD]++);
    return this.write(key, this.fresh(key), 'write');
  }

  private rewrite(): unknown {
    const { thread, methods } = this;
    const key = this.keyAt(thread.index, this.ledger[this.window + TAIL] + thread.below(this.live));
    const method = methods[thread.below(methods.length)];
    if (method === 'delete') return this.write(key, ABSENT, method);
    const erasing = this.calls.erases && thread.below(4) === 0;
    return erasing ? this.write(key, ABSENT, 'write') : this.write(key, this.fresh(key), method);
  }

  private removeOldest(): unknown {
    const { ledger, window, share } = this;
    return andThen(this.write(this.keyAt(this.thread.index, ledger[window + TAIL]), ABSENT, 'write'), () => {
      if (++ledger[window + TAIL] < share) return;
      ledger[window + TAIL] -= share;
      ledger[window + HEAD] -= share;
    });
  }

  private write(key: number, value: number, method: Method): unknown {
    const { ledger, calls } = this;
    const at = key * RECORD_WORDS;
    const before = ledger[at + VALUE];
    const refused =
      before === ABSENT ? method === 'replace' : method === 'tryInsert' || method === 'getOrInsert';
    const next = refused ? before : value;
    ledger[at + NEXT] = next;
    atomics.or(ledger, at + VERSION, 1);
    return andThen(method === 'write' ? calls.write(key, value) : calls[method](key, value), (found) => {
      if (ledger[at + IN_DOUBT] === 1) return;
      this.compare(key, found, method === 'getOrInsert' ? next : before);
      this.record(key, next);
    });
  }

  private record(key: number, value: number): void {
    atomics.store(this.ledger, key * RECORD_WORDS + VALUE, value);
    atomics.add(this.ledger, key * RECORD_WORDS + VERSION, 1);
  }

  private compare(key: number, found: number, expected: number): void {
    if (found === expected || found === UNTOLD || (found === PRESENT && expected !== ABSENT)) return;
    const { calls } = this;
    const fault =
      found === ABSENT ? 'a lost key' : expected === ABSENT ? 'a resurrected key' : 'a stale value';
    this.thread.fail(
      `found ${fault}: ${calls.name(key)} holds ${calls.describe(found)}, though its only writer left ` +
        `${calls.describe(expected)} there`,
    );
  }
}
