// The keys that every thread writes.
//
//   counter:  only ever incremented. Its record is [ increments begun ][ increments done ]
//   anchor:   overwritten, and never removed
//   swap:     inserted and removed. Its record is [ writes under way ][ sum put in, less sum taken out ]
import { atomics } from '../../../instrument/natives.js';
import { andThen, type MaybePromise, repeat } from '../../maybe-async.js';
import { ABSENT, PAYLOAD_MASK, payloadOf, seal } from '../../sealed-values.js';
import type { SoakThread } from '../../soak-thread.js';
import type { MapCalls } from './calls.js';
import { FIRST_ANCHOR, FIRST_SWAP, RECORD_WORDS } from './ledger.js';

const BEGUN = 0;
const DONE = 1;
const UNDER_WAY = 0;
const BALANCE = 1;
/** In the record of key 0: whether the keys have their first values. */
const SEEDED = 2;

export class ContendedKeys {
  private readonly ledger: Int32Array;
  private readonly updates: boolean;
  private readonly compares: boolean;

  constructor(
    private readonly thread: SoakThread,
    private readonly calls: MapCalls,
  ) {
    this.ledger = thread.ledger;
    this.updates = thread.can('update');
    this.compares = thread.can('compareAndSet');
  }

  seed(): unknown {
    if (this.ledger[SEEDED] === 1) return undefined;
    this.ledger[SEEDED] = 1;
    // A run fills a map through `extend` before anything else, so it need not be safe beside other calls.
    if (this.thread.can('extend')) return this.calls.extend([...new Array(FIRST_SWAP).keys()]);
    let key = -1;
    return repeat(() => this.calls.write(++key, seal(key, 0)), FIRST_SWAP);
  }

  read(key: number): MaybePromise<number> {
    const least = atomics.load(this.ledger, key * RECORD_WORDS + DONE);
    return andThen(this.calls.get(key), (found) => {
      if (key < FIRST_ANCHOR) this.checkCount(key, found, least);
      else if (key < FIRST_SWAP) this.checkPresent(key, found);
      return found;
    });
  }

  write(key: number): unknown {
    const { thread, calls, ledger } = this;
    const fresh = seal(key, thread.below(PAYLOAD_MASK));
    if (key < FIRST_ANCHOR) return this.increment(key);
    if (key < FIRST_SWAP) return this.overwrite(key, fresh);
    const at = key * RECORD_WORDS;
    const next = calls.erases && thread.below(3) === 0 ? ABSENT : fresh;
    atomics.add(ledger, at + UNDER_WAY, 1);
    return andThen(calls.write(key, next), (previous) => {
      // A write that tells nothing, like one that is killed, stays under way: the balance is then unknown.
      if (!calls.exchanges) return;
      atomics.add(ledger, at + BALANCE, next - previous);
      atomics.sub(ledger, at + UNDER_WAY, 1);
    });
  }

  /** Reads a key while no other thread runs. */
  audit(key: number): MaybePromise<number> {
    const at = key * RECORD_WORDS;
    return andThen(this.read(key), (found) => {
      if (key < FIRST_SWAP || this.ledger[at + UNDER_WAY] !== 0 || this.ledger[at + BALANCE] === found)
        return found;
      return this.thread.fail(
        `found a total that is not conserved: the values written to ${this.calls.name(key)} are not those ` +
          'that writes returned and the one that is left, so one was lost or returned twice',
      );
    });
  }

  private overwrite(key: number, next: number): unknown {
    return andThen(this.calls.write(key, next), (found) => this.checkPresent(key, found));
  }

  private increment(key: number): unknown {
    const { thread, calls, ledger, updates, compares } = this;
    const at = key * RECORD_WORDS;
    if (!updates && !compares) return this.overwrite(key, seal(key, 0));
    const least = atomics.load(ledger, at + DONE);
    const most = atomics.add(ledger, at + BEGUN, 1);
    const count = (found: number): void => {
      this.checkCount(key, found, least + 1);
      atomics.add(ledger, at + DONE, 1);
    };
    if (updates && (!compares || thread.below(2) === 0)) return andThen(calls.increment(key), count);
    // The ledger gives the guess, since a `get` here would make a blocked read look like a blocked write.
    const guess = least + thread.below(Math.max(0, (most - least) | 0) + 1);
    return andThen(calls.compareAndSet(key, seal(key, guess), seal(key, guess + 1)), (done) => {
      if (done) count(seal(key, guess + 1));
      else atomics.sub(ledger, at + BEGUN, 1);
    });
  }

  private checkPresent(key: number, found: number): void {
    if (found === ABSENT)
      this.thread.fail(`found a lost key: ${this.calls.name(key)} was never removed, and is absent`);
  }

  private checkCount(key: number, found: number, least: number): void {
    this.checkPresent(key, found);
    const most = atomics.load(this.ledger, key * RECORD_WORDS + BEGUN);
    if (((payloadOf(found) - least) & PAYLOAD_MASK) <= ((most - least) | 0)) return;
    const [from, to] = [least & PAYLOAD_MASK, most & PAYLOAD_MASK];
    this.thread.fail(
      `found a total that is not conserved: the counter in ${this.calls.name(key)} stands at ` +
        `${payloadOf(found)} after ${from === to ? from : `${from} to ${to}`} increments`,
    );
  }
}
