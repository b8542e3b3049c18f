// The keys that one thread writes, and all read. A thread's live keys are a window that slides over its
// share of the capacity: it inserts at the head, and removes at the tail.
//
//   key:   [ version ][ value ][ next value ][ in doubt ]
//   thread:  [ head ][ tail ]
//
// The version is odd while a write is under way, so a reader knows when the record is binding. It stays
// odd for a key in doubt: one whose write was killed, or that the victim has yielded to the others.
import { atomics } from '../../../instrument/natives.js';
import { ABSENT, PAYLOAD_MASK, seal } from '../../sealed-values.js';
import type { SoakThread } from '../../soak-thread.js';
import { type MapCalls, PRESENT, UNTOLD } from './calls.js';
import { FIRST_PRIVATE, MAP_CAPACITY, RECORD_WORDS } from './ledger.js';

const VERSION = 0;
const VALUE = 1;
const NEXT = 2;
const IN_DOUBT = 3;
const HEAD = 0;
const TAIL = 1;

const USUAL_PEAK = 256;
/** How far behind the tail reads look for keys that have come back. */
const LOOK_BACK = 16;

type Method = 'write' | 'tryInsert' | 'replace';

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
    this.share = Math.floor((MAP_CAPACITY - FIRST_PRIVATE) / thread.writers);
    this.methods = [
      'write',
      'write',
      ...(['tryInsert', 'replace'] as const).filter((name) => thread.can(name)),
    ];
  }

  /** A key in the window of `owner`, or one that has just left it. */
  pick(owner: number): number {
    const at = windowAt(owner);
    const from = this.ledger[at + TAIL] - LOOK_BACK;
    const span = Math.max(1, this.ledger[at + HEAD] - from);
    return this.keyAt(owner, from + this.share + this.thread.below(span));
  }

  read(key: number): number {
    const at = key * RECORD_WORDS;
    const version = atomics.load(this.ledger, at + VERSION);
    const expected = atomics.load(this.ledger, at + VALUE);
    const found = this.calls.get(key);
    if (version % 2 === 0 && atomics.load(this.ledger, at + VERSION) === version) {
      this.compare(key, found, expected);
    }
    return found;
  }

  churn(): void {
    const { thread, ledger, window } = this;
    const live = this.live;
    if (live >= this.peak) this.peak = 0;
    if (live === 0 && this.peak === 0) {
      this.peak = thread.below(16) === 0 ? 4 * USUAL_PEAK : USUAL_PEAK >> thread.below(5);
    }
    const roll = thread.below(8);
    if (live > 0 && roll === 0) {
      const key = this.keyAt(thread.index, ledger[window + TAIL] + thread.below(live));
      const method = this.methods[thread.below(this.methods.length)];
      this.write(key, thread.below(4) === 0 ? ABSENT : this.fresh(key), method);
    } else if (live === 0 || (roll === 1) === (this.peak === 0)) {
      const key = this.keyAt(thread.index, ledger[window + HEAD]++);
      this.write(key, this.fresh(key), 'write');
    } else this.removeOldest();
  }

  shed(): void {
    while (this.live > 0) this.removeOldest();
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
  contest(key: number): void {
    this.calls.write(key, this.fresh(key));
    this.calls.write(key, ABSENT);
  }

  /** Takes back the keys that were yielded. */
  reclaim(): void {
    for (const key of this.yielded.splice(0)) {
      this.calls.write(key, ABSENT);
      this.ledger[key * RECORD_WORDS + IN_DOUBT] = 0;
      this.record(key, ABSENT);
    }
  }

  /** A killed write took effect or did not. A helper may yet finish it, so its key stays in doubt. */
  inherit(key: number): void {
    const { ledger, calls } = this;
    const at = key * RECORD_WORDS;
    if (!this.owns(key) || ledger[at + VERSION] % 2 === 0 || ledger[at + IN_DOUBT] === 1) return;
    ledger[at + IN_DOUBT] = 1;
    if (!calls.reads) return;
    const found = calls.get(key);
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
    return key >= FIRST_PRIVATE && (key - FIRST_PRIVATE) % this.thread.writers === this.thread.index;
  }

  private keyAt(owner: number, position: number): number {
    return FIRST_PRIVATE + (position % this.share) * this.thread.writers + owner;
  }

  private fresh(key: number): number {
    return seal(key, this.thread.below(PAYLOAD_MASK));
  }

  private removeOldest(): void {
    const { ledger, window, share } = this;
    this.write(this.keyAt(this.thread.index, ledger[window + TAIL]), ABSENT, 'write');
    if (++ledger[window + TAIL] < share) return;
    ledger[window + TAIL] -= share;
    ledger[window + HEAD] -= share;
  }

  private write(key: number, value: number, wanted: Method): void {
    const { ledger } = this;
    const at = key * RECORD_WORDS;
    const method = value === ABSENT ? 'write' : wanted;
    const before = ledger[at + VALUE];
    const refused = method === (before === ABSENT ? 'replace' : 'tryInsert');
    ledger[at + NEXT] = refused ? before : value;
    atomics.or(ledger, at + VERSION, 1);
    const found = this.calls[method](key, value);
    if (ledger[at + IN_DOUBT] === 1) return;
    this.compare(key, found, before);
    this.record(key, ledger[at + NEXT]);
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
