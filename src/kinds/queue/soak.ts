// The shared record of a queue's workload.
//
//   [ held ][ last number of thread 0, 1, ... ][ items of thread 0 ][ items of thread 1 ] ...
//
//   held:  items that are in the queue, or on their way in or out
//   item:  its number among its thread's while it is held, and otherwise 0
import { countOf } from '../../base/words.js';
import { atomics } from '../../instrument/natives.js';
import type { QueueOperations } from '../../subjects/contract/index.js';
import { isSealed, payloadOf, seal } from '../sealed-values.js';
import type { Soaker, SoakWorkload } from '../soak.js';
import { Count, MOST_SOAK_THREADS } from '../soak-status.js';
import { type SoakThread, shown } from '../soak-thread.js';

const QUEUE_CAPACITY = 64;
const ITEMS_OF_A_THREAD = 1 << 12;

const HELD = 0;
const LAST_NUMBERS = 1;
const ITEMS = LAST_NUMBERS + MOST_SOAK_THREADS;
const QUEUE_LEDGER_WORDS = ITEMS + MOST_SOAK_THREADS * ITEMS_OF_A_THREAD;

/** Every item comes out once, whole, and after the earlier items of its producer. */
class QueueSoak implements SoakWorkload {
  private readonly produces: boolean;
  private readonly consumes: boolean;
  private readonly lastSeen = new Array<number | undefined>(MOST_SOAK_THREADS);

  constructor(
    private readonly thread: SoakThread,
    private readonly queue: QueueOperations,
  ) {
    this.produces = thread.can('enqueue');
    this.consumes = thread.can('dequeue');
  }

  step(): boolean {
    if (!this.consumes) return this.produces && this.enqueue();
    if (!this.produces) return this.dequeue();
    return this.thread.below(2) === 0 ? this.enqueue() || this.dequeue() : this.dequeue() || this.enqueue();
  }

  shed(): void {
    while (this.consumes && this.dequeue());
  }

  audit(kills: number): void {
    this.shed();
    const missing = this.thread.ledger[HELD];
    if (missing <= kills) return;
    this.thread.fail(
      `found a lost item: the queue is empty, and ${countOf(missing - kills, 'item')} never came out`,
    );
  }

  private enqueue(): boolean {
    const { thread } = this;
    const { ledger, index } = thread;
    if (atomics.add(ledger, HELD, 1) < QUEUE_CAPACITY) {
      const number = (ledger[LAST_NUMBERS + index] + 1) | 0 || 1;
      ledger[LAST_NUMBERS + index] = number;
      const item = index * ITEMS_OF_A_THREAD + (number & (ITEMS_OF_A_THREAD - 1));
      // The record is taken if a consumer was stopped with that item in its hands.
      if (atomics.compareExchange(ledger, ITEMS + item, 0, number) === 0) {
        thread.enter('enqueue');
        const accepted = this.queue.enqueue(seal(0, item)) !== false;
        thread.leave(accepted ? Count.Writes : Count.Refusals);
        if (accepted) return true;
        atomics.store(ledger, ITEMS + item, 0);
      }
    }
    atomics.sub(ledger, HELD, 1);
    return false;
  }

  private dequeue(): boolean {
    const thread: SoakThread = this.thread;
    thread.enter('dequeue');
    const value = this.queue.dequeue() ?? undefined;
    thread.leave(value === undefined ? Count.Refusals : Count.Reads);
    if (value === undefined) return false;
    const producer = Math.floor(payloadOf(value) / ITEMS_OF_A_THREAD);
    if (!isSealed(0, value) || producer >= MOST_SOAK_THREADS) {
      thread.fail(`got a damaged value: nobody enqueued ${shown(value)}`, value);
    }
    const number = atomics.exchange(thread.ledger, ITEMS + payloadOf(value), 0);
    if (number === 0) thread.fail(`got an item twice: ${value} had already come out, or was refused`);
    if (((number - (this.lastSeen[producer] ?? number)) | 0) < 0) {
      thread.fail(`got an item out of order: ${value} came out after a later item of the same producer`);
    }
    this.lastSeen[producer] = number;
    atomics.sub(thread.ledger, HELD, 1);
    return true;
  }
}

export const queueSoaker: Soaker = {
  Workload: QueueSoak,
  capacity: QUEUE_CAPACITY,
  ledgerWords: QUEUE_LEDGER_WORDS,
  read: 'dequeue',
  ends: ['enqueue', 'dequeue'],
};
