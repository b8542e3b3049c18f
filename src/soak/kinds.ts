// What the main thread knows of each workload.

import { SHELF_WORDS, SHELVES } from '../kinds/allocator/shelves.js';
import { MAP_CAPACITY, MAP_LEDGER_WORDS } from '../kinds/map/soak/ledger.js';
import { QUEUE_CAPACITY, QUEUE_LEDGER_WORDS } from '../kinds/queue/ledger.js';

export interface DrillKind {
  /** What `create` is told. */
  capacity: number;
  ledgerWords: number;
  /** The operation that counts as a read. The thread that audits needs it. */
  read: string;
}

export const DRILL_KINDS = {
  map: { capacity: MAP_CAPACITY, ledgerWords: MAP_LEDGER_WORDS, read: 'get' },
  queue: { capacity: QUEUE_CAPACITY, ledgerWords: QUEUE_LEDGER_WORDS, read: 'dequeue' },
  allocator: { capacity: SHELVES, ledgerWords: SHELVES * SHELF_WORDS, read: 'read' },
} satisfies Record<string, DrillKind>;

export type DrilledKind = keyof typeof DRILL_KINDS;
