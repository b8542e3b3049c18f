// A thread's operations, made before the clock starts. Each is one word:
//
//   [ key index, or age under `latest` : 28 ][ opcode : 3 ]
//
// Inserts and removes on the ring carry no key: they take the next one when they run.
import { setImmediate as nextTurn } from 'node:timers/promises';
import { Random } from '../base/random.js';
import { keySampler } from './distributions.js';
import { ringRemoves, slackOf, trendOf } from './key-space.js';
import type { MapWorkload, Operation } from './workload.js';

export const OPCODE_BITS = 3;

/** `REMOVE` follows the ring, and `REMOVE_ANY` the distribution. */
export const OPCODE = {
  READ: 0,
  INSERT: 1,
  REMOVE: 2,
  UPDATE: 3,
  UPSERT: 4,
  RMW: 5,
  SCAN: 6,
  REMOVE_ANY: 7,
} as const;

/** The operation of the mix that each opcode counts as. */
export const OPERATION_OF: readonly Operation[] = [
  'read',
  'insert',
  'remove',
  'update',
  'upsert',
  'rmw',
  'scan',
  'remove',
];

/** Every stretch of this many operations holds the mix exactly, up to rounding. */
const DECK = 1000;
const MIN_LENGTH = 2 ** 18;
const MAX_SKEWED_LENGTH = 2 ** 23;
const MAX_TOTAL_LENGTH = 2 ** 27;

/** Long enough that repeating it does not narrow the keys: eight draws a key miss 0.03% of uniform ones. */
export function streamLength({ keys, threads, distribution }: MapWorkload): number {
  // A skewed distribution needs more draws to reach its cold keys.
  const skewed =
    distribution === 'uniform' || distribution === 'sequential' ? 0 : Math.min(32 * keys, MAX_SKEWED_LENGTH);
  const wanted = Math.min(Math.max(MIN_LENGTH, 8 * keys, skewed), MAX_TOTAL_LENGTH / Math.max(...threads));
  return Math.ceil(wanted / DECK) * DECK;
}

/** The same workload, seed and thread give the same stream, in shared memory. */
export async function generateStream(
  workload: MapWorkload,
  seed: number,
  thread: number,
  signal?: AbortSignal,
): Promise<Int32Array> {
  const stream = new Int32Array(new SharedArrayBuffer(streamLength(workload) * 4));
  const random = new Random(seed, thread);
  const deal = dealer(workload, random);
  const nextKey = keySampler(workload, random);
  for (let start = 0; start < stream.length; start += DECK) {
    const deck = stream.subarray(start, start + DECK);
    deal(deck);
    for (let at = 0; at < DECK; at++) if (deck[at] !== OPCODE.INSERT) deck[at] |= nextKey() << OPCODE_BITS;
    if (start % (256 * DECK) === 0) {
      await nextTurn();
      signal?.throwIfAborted();
    }
  }
  directRing(stream, workload, random);
  return stream;
}

// Fills decks with opcodes, shuffled. Every operation on the ring is dealt as INSERT for now.
function dealer(workload: MapWorkload, random: Random): (deck: Int32Array) => void {
  const { mix } = workload;
  const onRing = ringRemoves(workload);
  const shares = [
    mix.read,
    mix.insert + onRing,
    0,
    mix.update,
    mix.upsert,
    mix.rmw,
    mix.scan,
    mix.remove - onRing,
  ];
  // What rounding takes from an operation in one deck, it gets back in a later one.
  const owed = shares.map(() => 0);
  return (deck) => {
    let filled = 0;
    for (const [opcode, share] of shares.entries()) {
      owed[opcode] += share * DECK;
      const count = Math.min(DECK - filled, Math.max(0, Math.floor(owed[opcode])));
      deck.fill(opcode, filled, filled + count);
      filled += count;
      owed[opcode] -= count;
    }
    while (filled < DECK) {
      const opcode = owed.indexOf(Math.max(...owed));
      deck[filled++] = opcode;
      owed[opcode]--;
    }
    for (let at = DECK - 1; at > 0; at--) {
      const other = random.uint32() % (at + 1);
      const opcode = deck[at];
      deck[at] = deck[other];
      deck[other] = opcode;
    }
  };
}

// Turns some of the ring's operations into removes, at random, but never far from their share. The
// count of present keys never moves against the trend, and a steady stream ends where it began.
function directRing(stream: Int32Array, workload: MapWorkload, random: Random): void {
  const { mix } = workload;
  if (ringRemoves(workload) === 0) return;
  const trend = trendOf(workload);
  const slack = slackOf(workload);
  // "Leading" is the operation that the trend favours: insert, unless the map shrinks.
  const [leading, trailing] =
    trend === 'shrinking' ? [OPCODE.REMOVE, OPCODE.INSERT] : [OPCODE.INSERT, OPCODE.REMOVE];
  const drift = Math.abs(mix.insert - ringRemoves(workload)) / (mix.insert + ringRemoves(workload));

  let total = 0;
  for (let at = 0; at < stream.length; at++) if (stream[at] === OPCODE.INSERT) total++;
  if (trend === 'steady' && total % 2 === 1) {
    // The odd one out has no partner, so a copy of some other operation takes its place.
    stream[stream.lastIndexOf(OPCODE.INSERT)] = stream.find((word) => word !== OPCODE.INSERT) as number;
    total--;
  }

  let lead = 0;
  for (let at = 0, done = 0; done < total; at++) {
    if (stream[at] !== OPCODE.INSERT) continue;
    const ahead = lead - drift * done;
    const mustLead = drift === 1 || ahead <= 0 || lead === 0;
    const mustTrail = ahead >= slack || (trend === 'steady' && lead === total - done);
    const leads = mustLead || (!mustTrail && random.fraction() < (1 + drift) / 2);
    stream[at] = leads ? leading : trailing;
    lead += leads ? 1 : -1;
    done++;
  }
}

/** Lengths for scans, which take them in turn. The count is a power of two. */
export function scanLengths({ minScanLength, maxScanLength }: MapWorkload, seed: number): Int32Array {
  const random = new Random(seed, -1);
  return Int32Array.from(
    { length: 4096 },
    () => minScanLength + random.below(maxScanLength - minScanLength + 1),
  );
}
