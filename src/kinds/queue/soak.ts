// The shared record of a queue's workload.
//
//   [ held ][ unclaimed ][ resting ][ last number of thread 0, 1, ... ][ items of thread 0 ][ of thread 1 ] ...
//
//   held:       items that are in the queue, or on their way in or out
//   unclaimed:  items that have gone in, less the takes that have begun. Below zero, takes are waiting
//   resting:    how often a thread has come to the end of a round
//   item:       its number among its thread's while it is held, and otherwise 0
import { countOf } from '../../base/words.js';
import { atomics } from '../../instrument/natives.js';
import type { Role, ValueType } from '../../subjects/contract/index.js';
import { heartbeat } from '../../workers/serve.js';
import type { Operations } from '../checker.js';
import { andThen, type MaybePromise, type Steps, steps } from '../maybe-async.js';
import { CODECS, type Codec, isSealed, payloadOf, seal } from '../sealed-values.js';
import type { Soaker, SoakMix, SoakWorkload } from '../soak.js';
import { Count, MOST_SOAK_THREADS } from '../soak-status.js';
import { type SoakThread, shown } from '../soak-thread.js';
import { PUTS, TAKES } from './ends.js';

const QUEUE_CAPACITY = 64;
/** How many puts may be waiting for room. */
const MOST_WAITING = 4;
/** Refused calls in a row, after which a thread gives up serving one that waits. */
const MOST_REFUSALS = 20_000;
const ITEMS_OF_A_THREAD = 1 << 12;

const HELD = 0;
const UNCLAIMED = 1;
const RESTING = 2;
const LAST_NUMBERS = 3;
const ITEMS = LAST_NUMBERS + MOST_SOAK_THREADS;
const QUEUE_LEDGER_WORDS = ITEMS + MOST_SOAK_THREADS * ITEMS_OF_A_THREAD;

/** Every item comes out once, whole, and after the earlier items of its producer. */
class QueueSoak implements SoakWorkload {
  private readonly puts: string[];
  private readonly takes: string[];
  /** Whether calls may wait for each other. That is safe only while each end has a thread that keeps to it. */
  private readonly mayWait: boolean;
  /** The end that this thread keeps to then, where no role says. */
  private readonly side: 'put' | 'take' | undefined;
  /** Whether any thread has `take`. */
  private readonly anyWaits: boolean;
  private readonly codec: Codec;
  private readonly lastSeen = new Array<number | undefined>(MOST_SOAK_THREADS);

  constructor(
    private readonly thread: SoakThread,
    private readonly queue: Operations,
  ) {
    [this.puts, this.takes] = [PUTS, TAKES].map((names) => names.filter((name) => thread.can(name)));
    const { roles } = thread.subject;
    this.anyWaits = roles?.some(({ operations }) => operations.includes('take')) ?? thread.can('take');
    const hasBoth = ({ operations }: Role) =>
      [PUTS, TAKES].every((end) => end.some((name) => operations.includes(name)));
    this.mayWait = roles ? !roles.some(hasBoth) : this.anyWaits || thread.can('put');
    this.side = this.mayWait && !roles ? (['put', 'take'] as const)[thread.index] : undefined;
    this.codec = CODECS[thread.context.valueType as ValueType];
  }

  step(mix: SoakMix): MaybePromise<boolean> {
    // Under a fault, a call that waits for a frozen thread by right would look like one that is blocked.
    const waits = this.mayWait && mix === 'all' && !this.thread.isVictim;
    if (waits && this.side) return this[this.side](true);
    return this.thread.below(2) === 0
      ? andThen(this.put(waits), (done) => done || this.take(waits))
      : andThen(this.take(waits), (done) => done || this.put(waits));
  }

  wrapUp(): MaybePromise<void> {
    return steps(this.serveWaiters());
  }

  shed(): MaybePromise<void> {
    return steps(this.drain());
  }

  audit(kills: number): MaybePromise<void> {
    return andThen(this.shed(), () => {
      const missing = this.thread.ledger[HELD];
      if (missing <= kills) return;
      this.thread.fail(
        `found a lost item: the queue is empty, and ${countOf(missing - kills, 'item')} never came out`,
      );
    });
  }

  private *drain(): Steps<void> {
    while (yield this.take(false, this.takes[0]));
  }

  /** Makes no call but those that another thread waits for, so that one which is stuck shows as a deadlock. */
  private *serveWaiters(): Steps<void> {
    const { thread } = this;
    const { ledger, writers } = thread;
    const everyone = writers * (Math.floor(atomics.add(ledger, RESTING, 1) / writers) + 1);
    for (let refusals = 0; atomics.load(ledger, RESTING) < everyone; ) {
      const owesItem = this.side !== 'take' && this.anyWaits && atomics.load(ledger, UNCLAIMED) < 0;
      const owesRoom = this.side !== 'put' && atomics.load(ledger, HELD) > QUEUE_CAPACITY;
      const served =
        refusals < MOST_REFUSALS &&
        ((owesItem && (yield this.put(false))) || (owesRoom && (yield this.take(false))));
      if (heartbeat.operation) {
        refusals = served ? 0 : refusals + 1;
        heartbeat.beat();
      }
      if (!served) yield thread.nap();
    }
  }

  private put(mayWait: boolean): MaybePromise<boolean> {
    const { thread, puts } = this;
    const { ledger, index } = thread;
    if (puts.length === 0) return false;
    const name = puts[thread.below(puts.length)];
    if (!claim(ledger, HELD, 1, QUEUE_CAPACITY + (mayWait && name === 'put' ? MOST_WAITING : 0)))
      return false;
    const number = (ledger[LAST_NUMBERS + index] + 1) | 0 || 1;
    ledger[LAST_NUMBERS + index] = number;
    const item = index * ITEMS_OF_A_THREAD + (number & (ITEMS_OF_A_THREAD - 1));
    // The record is taken if a consumer was stopped with that item in its hands.
    if (atomics.compareExchange(ledger, ITEMS + item, 0, number) !== 0) return this.withdraw();
    const value = this.codec.encode(seal(0, item));
    thread.enter(name);
    return andThen(this.queue[name](value), (answer) => {
      const accepted = name === 'put' || answer !== false;
      thread.leave(accepted ? Count.Writes : Count.Refusals);
      if (accepted) atomics.add(ledger, UNCLAIMED, 1);
      else atomics.store(ledger, ITEMS + item, 0);
      return accepted || this.withdraw();
    });
  }

  private withdraw(): false {
    atomics.sub(this.thread.ledger, HELD, 1);
    return false;
  }

  private take(
    mayWait: boolean,
    name = this.takes[this.thread.below(this.takes.length || 1)],
  ): MaybePromise<boolean> {
    const { thread } = this;
    if (name === undefined) return false;
    const { ledger } = thread;
    // Where some wait, a `dequeue` too needs a claim, or it could run off with the item that one was promised.
    if (name === 'take' ? mayWait : !this.anyWaits) atomics.sub(ledger, UNCLAIMED, 1);
    else if (!claim(ledger, UNCLAIMED, -1, 0)) return false;
    thread.enter(name);
    return andThen(this.queue[name](), (value) => {
      const found = name === 'take' || (value !== undefined && value !== null);
      thread.leave(found ? Count.Reads : Count.Refusals);
      if (found) this.receive(value);
      else atomics.add(ledger, UNCLAIMED, 1);
      return found;
    });
  }

  private receive(value: unknown): void {
    const thread: SoakThread = this.thread;
    const sealed = this.codec.decode(value);
    if (!isSealed(0, sealed) || payloadOf(sealed) >= MOST_SOAK_THREADS * ITEMS_OF_A_THREAD) {
      thread.fail(`got a damaged value: nobody enqueued ${shown(value)}`);
    }
    const producer = Math.floor(payloadOf(sealed) / ITEMS_OF_A_THREAD);
    const number = atomics.exchange(thread.ledger, ITEMS + payloadOf(sealed), 0);
    if (number === 0) thread.fail(`got an item twice: ${shown(value)} had already come out, or was refused`);
    if (((number - (this.lastSeen[producer] ?? number)) | 0) < 0) {
      thread.fail(
        `got an item out of order: ${shown(value)} came out after a later item of the same producer`,
      );
    }
    this.lastSeen[producer] = number;
    atomics.sub(thread.ledger, HELD, 1);
  }
}

/** Moves a count by one towards `limit`, unless it has got there. */
function claim(ledger: Int32Array, word: number, by: 1 | -1, limit: number): boolean {
  for (;;) {
    const count = atomics.load(ledger, word);
    if ((limit - count) * by <= 0) return false;
    if (atomics.compareExchange(ledger, word, count, count + by) === count) return true;
  }
}

export const queueSoaker: Soaker = {
  Workload: QueueSoak,
  capacity: QUEUE_CAPACITY,
  ledgerWords: QUEUE_LEDGER_WORDS,
  reads: TAKES,
  ends: [PUTS, TAKES],
};
