// The keys of a map's workload, and the shared record of what they should hold.
//
//   keys:    [ counters ][ anchors ][ swaps ][ private keys, dealt to the writers in turn ][ high ][ low ]
//   ledger:  [ key 0 ][ key 1 ] ... [ thread 0 ][ thread 1 ] ...      four words each
import { MOST_SOAK_THREADS } from '../../soak-status.js';

export const MAP_CAPACITY = 1 << 14;
export const FIRST_ANCHOR = 4;
export const FIRST_SWAP = 8;
export const FIRST_PRIVATE = 16;
/** An ordered map sees the low keys first, and so the high ones last. */
export const END_KEYS = 32;
export const FIRST_LOW = MAP_CAPACITY - END_KEYS;
export const FIRST_HIGH = FIRST_LOW - END_KEYS;

export const RECORD_WORDS = 4;
export const MAP_LEDGER_WORDS = (MAP_CAPACITY + MOST_SOAK_THREADS) * RECORD_WORDS;
