// The keys that pops take, which sort before and after all others. A thread inserts one before each pop,
// so a pop always finds one there, and never takes a key whose record binds.
//
//   key:  [ 0 ][ the value that it was given, until it is popped ]
import { atomics } from '../../../instrument/natives.js';
import type { MapSubject } from '../../../subjects/contract/index.js';
import type { Operations } from '../../checker.js';
import type { Steps } from '../../maybe-async.js';
import { ABSENT, PAYLOAD_MASK, seal } from '../../sealed-values.js';
import { Count } from '../../soak-status.js';
import type { SoakThread } from '../../soak-thread.js';
import type { MapCalls } from './calls.js';
import { END_KEYS, FIRST_HIGH, FIRST_LOW, RECORD_WORDS } from './ledger.js';

const VALUE = 1;
const FIRST_KEYS: Record<string, number> = { popFirst: FIRST_LOW, popLast: FIRST_HIGH };

export class EndKeys {
  /** The pops that this thread may call. */
  readonly names: string[];

  constructor(
    private readonly thread: SoakThread,
    private readonly calls: MapCalls,
  ) {
    const pops = (thread.subject as MapSubject).ordered && calls.writes;
    this.names = Object.keys(FIRST_KEYS).filter((name) => pops && thread.can(name));
  }

  *insertAndPop(name: string): Steps<void> {
    const { thread, calls } = this;
    const first = FIRST_KEYS[name];
    const mine = first + thread.below(END_KEYS);
    const given = seal(mine, thread.below(PAYLOAD_MASK));
    if (atomics.compareExchange(thread.ledger, mine * RECORD_WORDS + VALUE, ABSENT, given) !== ABSENT) return;
    yield calls.write(mine, given);

    calls.begin(name, 0);
    const entry = yield (thread.operations as Operations)[name]();
    thread.leave(Count.Writes);
    if (!entry) thread.fail('found nothing, though the map was never empty');
    const [key, value] = calls.openEntry(entry);
    if (key < first || key >= first + END_KEYS) {
      thread.fail(`took ${calls.name(key)}, though a key nearer the end was present throughout`);
    }
    if (atomics.exchange(thread.ledger, key * RECORD_WORDS + VALUE, ABSENT) !== value) {
      thread.fail(`got an entry twice: ${calls.name(key)} had already been popped`);
    }
  }

  /** Whether a key was inserted for a pop that never returned. */
  isLeft(key: number): boolean {
    return key >= FIRST_HIGH && this.thread.ledger[key * RECORD_WORDS + VALUE] !== ABSENT;
  }
}
