// The shared record of a queue's drill.
//
//   [ held ][ last number of lane 0, 1, ... ][ items of lane 0 ][ items of lane 1 ] ...
//
//   held:  items that are in the queue, or on their way in or out
//   item:  its number among its lane's while it is held, and otherwise 0
import { MOST_LANES } from '../soak-status.js';

export const QUEUE_CAPACITY = 64;
export const ITEMS_OF_A_LANE = 1 << 12;

export const HELD = 0;
export const LAST_NUMBERS = 1;
export const ITEMS = LAST_NUMBERS + MOST_LANES;
export const QUEUE_LEDGER_WORDS = ITEMS + MOST_LANES * ITEMS_OF_A_LANE;
