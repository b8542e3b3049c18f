// The shared record of a queue's workload.
//
//   [ held ][ last number of thread 0, 1, ... ][ items of thread 0 ][ items of thread 1 ] ...
//
//   held:  items that are in the queue, or on their way in or out
//   item:  its number among its thread's while it is held, and otherwise 0
import { MOST_SOAK_THREADS } from '../soak-status.js';

export const QUEUE_CAPACITY = 64;
export const ITEMS_OF_A_THREAD = 1 << 12;

export const HELD = 0;
export const LAST_NUMBERS = 1;
export const ITEMS = LAST_NUMBERS + MOST_SOAK_THREADS;
export const QUEUE_LEDGER_WORDS = ITEMS + MOST_SOAK_THREADS * ITEMS_OF_A_THREAD;
