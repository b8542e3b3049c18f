// Scans and bounds. They are weakly consistent, so they are held to the keys that cannot change meanwhile:
// those that are never removed, and those that only the scanning thread writes.
import type { MapKey, MapSubject } from '../../../subjects/contract/index.js';
import type { Operations } from '../../checker.js';
import type { Steps } from '../../maybe-async.js';
import { ABSENT } from '../../sealed-values.js';
import { Count } from '../../soak-status.js';
import type { SoakThread } from '../../soak-thread.js';
import { firstEntries } from '../entries.js';
import type { MapCalls } from './calls.js';
import { FIRST_SWAP, MAP_CAPACITY } from './ledger.js';
import type { PrivateKeys } from './private-keys.js';

const LONGEST_RANGE = 48;
/** A key that comes and goes may be seen more than once, but not without end. */
const MOST_ENTRIES = 16 * MAP_CAPACITY;

interface Scan {
  /** 1 for ascending keys, -1 for descending, and 0 for any order. */
  direction: number;
  /** It returns one entry or none, not an iterable. */
  single?: boolean;
  /** Only an `ordered` map is asked. */
  ordered?: boolean;
  args(low: MapKey, high: MapKey): MapKey[];
  covers(key: MapKey, low: MapKey, high: MapKey): boolean;
}

const ALL = { args: () => [], covers: () => true };
const BETWEEN: Pick<Scan, 'args' | 'covers'> = {
  args: (low, high) => [low, high],
  covers: (key, low, high) => low <= key && key < high,
};
const BOUND = { single: true, ordered: true };

const SCANS: Record<string, Scan> = {
  entries: { ...ALL, direction: 0 },
  range: { ...BETWEEN, direction: 1 },
  reverseRange: { ...BETWEEN, direction: -1, ordered: true },
  first: { ...ALL, ...BOUND, direction: 1 },
  last: { ...ALL, ...BOUND, direction: -1 },
  lowerBound: { ...BOUND, direction: 1, args: (low) => [low], covers: (key, low) => key >= low },
  upperBound: { ...BOUND, direction: -1, args: (_, high) => [high], covers: (key, _, high) => key <= high },
};

const precedes = (a: MapKey, b: MapKey, direction: number): boolean =>
  direction > 0 ? a < b : direction < 0 && a > b;

export class Scans {
  /** Those that this thread may call. */
  readonly names: string[];

  constructor(
    private readonly thread: SoakThread,
    private readonly calls: MapCalls,
    private readonly own: PrivateKeys,
  ) {
    const { ordered } = thread.subject as MapSubject;
    this.names = Object.keys(SCANS).filter((name) => thread.can(name) && (ordered || !SCANS[name].ordered));
  }

  *scan(name: string): Steps<void> {
    const { thread, calls, own } = this;
    const scan = SCANS[name];
    const ends = [
      thread.below(4) === 0 ? thread.below(FIRST_SWAP) : own.pick(thread.index % thread.writers),
      own.pick(0),
    ];
    const [low, high] = ends.map((key) => calls.keyOf(key)).sort((a, b) => (a < b ? -1 : 1));
    const most = scan.single ? 1 : scan.direction === 0 ? MOST_ENTRIES : LONGEST_RANGE;
    const entries = yield* this.collect(name, scan.args(low, high), most);
    if (entries.length === MOST_ENTRIES) thread.fail(`gave ${MOST_ENTRIES} entries, and may never end`);

    const seen = new Map<number, number>();
    for (const [at, [given, key, value]] of entries.entries()) {
      if (!scan.covers(given, low, high)) thread.fail(`gave ${calls.name(key)}, which is out of its bounds`);
      if (at > 0 && precedes(given, entries[at - 1][0], scan.direction)) {
        thread.fail(`gave ${calls.name(key)} out of order, after ${calls.name(entries[at - 1][1])}`);
      }
      const stable = key < FIRST_SWAP || own.confirm(key, value);
      if (stable && seen.has(key)) thread.fail(`gave ${calls.name(key)} twice, though it was never removed`);
      seen.set(key, value);
    }
    const reached = entries.length === most ? entries[most - 1][0] : undefined;
    for (const key of [...new Array(FIRST_SWAP).keys(), ...own.present()]) {
      const given = calls.keyOf(key);
      if (seen.has(key) || !scan.covers(given, low, high)) continue;
      if (reached !== undefined && precedes(reached, given, scan.direction)) continue;
      thread.fail(`passed over ${calls.name(key)}, which was present throughout`);
    }
  }

  /** Each entry as its key, that key's number and its sealed value. */
  private *collect(name: string, args: MapKey[], most: number): Steps<[MapKey, number, number][]> {
    const { thread, calls } = this;
    calls.begin(name, 0);
    const answer = yield (thread.operations as Operations)[name](...args);
    const source = SCANS[name].single ? (answer ? [answer] : []) : answer;
    const entries = yield* firstEntries(source, most, (entry): [MapKey, number, number] => {
      const [key, value] = calls.openEntry(entry);
      if (value === ABSENT) thread.fail(`gave ${calls.name(key)} with no value`);
      return [calls.keyOf(key), key, value];
    });
    thread.leave(Count.Reads);
    return entries;
  }
}
