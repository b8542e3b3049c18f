import { countOf } from '../../../base/words.js';
import type { MapOperations } from '../../../subjects/contract/index.js';
import { andThen, type MaybePromise, repeat, type Steps, steps } from '../../maybe-async.js';
import { ABSENT } from '../../sealed-values.js';
import type { Soaker, SoakMix, SoakWorkload } from '../../soak.js';
import { Word } from '../../soak-status.js';
import { type SoakThread, shown } from '../../soak-thread.js';
import { MapCalls } from './calls.js';
import { ContendedKeys } from './contended-keys.js';
import { EndKeys } from './end-keys.js';
import { FIRST_HIGH, FIRST_PRIVATE, MAP_CAPACITY, MAP_LEDGER_WORDS } from './ledger.js';
import { PrivateKeys } from './private-keys.js';
import { Scans } from './scans.js';

/** A scan costs as much as hundreds of other calls, so one step in this many is a scan, a pop or the like. */
const RARELY = 128;
const BATCH = 4;

const served = (): boolean => true;

/** Reads and writes keys that are contended, and keys that have one writer. */
class MapSoak implements SoakWorkload {
  private readonly calls: MapCalls;
  private readonly contended: ContendedKeys;
  private readonly own: PrivateKeys;
  private readonly ends: EndKeys;
  private readonly rareCalls: (() => unknown)[];

  constructor(
    private readonly thread: SoakThread,
    operations: MapOperations,
  ) {
    this.calls = new MapCalls(thread, operations);
    this.contended = new ContendedKeys(thread, this.calls);
    this.own = new PrivateKeys(thread, this.calls);
    this.ends = new EndKeys(thread, this.calls);
    const scans = new Scans(thread, this.calls, this.own);
    const others: Record<string, () => unknown> = {
      has: () => this.own.read(this.anyPrivateKey(), 'has'),
      hold: () => this.calls.hold(thread.below(FIRST_PRIVATE)),
      batch: () => this.calls.batch(() => repeat(() => this.commonCall('all'), BATCH)),
    };
    this.rareCalls = [
      ...scans.names.map((name) => () => steps(scans.scan(name))),
      ...this.ends.names.map((name) => () => steps(this.ends.insertAndPop(name))),
      ...Object.keys(others).flatMap((name) => (thread.can(name) ? [others[name]] : [])),
    ];
  }

  prepare(): unknown {
    return this.calls.writes && this.contended.seed();
  }

  step(mix: SoakMix): MaybePromise<boolean> {
    const { thread, calls, rareCalls } = this;
    if (mix === 'all' && rareCalls.length > 0 && thread.below(RARELY) === 0) {
      return andThen(rareCalls[thread.below(rareCalls.length)](), served);
    }
    return (calls.writes || calls.reads) && andThen(this.commonCall(mix), served);
  }

  resume(): unknown {
    return this.calls.writes && steps(this.own.reclaim());
  }

  expose(yielding: boolean): void {
    const key = this.calls.current;
    const contested = key < FIRST_PRIVATE || (yielding && this.calls.writes && this.own.yield(key));
    this.thread.status.set(Word.FrozenKey, key);
    this.thread.status.set(Word.Contested, Number(contested));
  }

  contest(): unknown {
    const { status } = this.thread;
    const key = status.get(Word.FrozenKey);
    if (key >= FIRST_HIGH) return undefined;
    if (!this.calls.writes) return this.calls.reads && this.read(key);
    if (key < FIRST_PRIVATE) return this.contended.write(key);
    return status.get(Word.Contested) === 1 && steps(this.own.contest(key));
  }

  inherit(): unknown {
    return steps(this.own.inherit(this.thread.status.get(Word.FrozenKey)));
  }

  shed(): unknown {
    let turn = 0;
    const settle = () => repeat(() => this.contended.write(turn++ % FIRST_PRIVATE), 16 * FIRST_PRIVATE);
    return this.calls.writes && andThen(this.own.shed(), settle);
  }

  audit(kills: number): unknown {
    return steps(this.readAll(kills));
  }

  keysUsed(): number {
    let used = 0;
    for (let key = FIRST_PRIVATE; key < MAP_CAPACITY; key++) if (this.own.isUsed(key)) used++;
    return used;
  }

  private *readAll(kills: number): Steps<void> {
    let present = 0;
    for (let key = 0; key < MAP_CAPACITY; key++) {
      let found: number = ABSENT;
      if (key < FIRST_PRIVATE) found = yield this.contended.audit(key);
      else if (this.own.isUsed(key)) found = yield this.own.read(key);
      else if (this.ends.isLeft(key)) found = yield this.calls.get(key);
      if (found !== ABSENT) present++;
    }
    const size = yield this.calls.size();
    if (size === undefined || Math.abs(size - present) <= kills) return;
    const excuse = kills > 0 ? `, and only ${countOf(kills, 'operation')} never returned` : '';
    this.thread.fail(
      `found a wrong size: it is ${shown(size)} with ${countOf(present, 'key')} present${excuse}`,
    );
  }

  private commonCall(mix: SoakMix): unknown {
    const { thread, calls } = this;
    const contended = thread.below(3) === 0;
    if (calls.writes && !(calls.reads && mix === 'all' && thread.below(3) === 0)) {
      return contended ? this.contended.write(thread.below(FIRST_PRIVATE)) : this.own.churn();
    }
    return calls.reads && this.read(contended ? thread.below(FIRST_PRIVATE) : this.anyPrivateKey());
  }

  // The victim keeps to keys that the others can be allowed to write.
  private anyPrivateKey(): number {
    const { thread } = this;
    return this.own.pick(thread.isVictim ? thread.index : thread.below(thread.writers));
  }

  private read(key: number): unknown {
    return key < FIRST_PRIVATE ? this.contended.read(key) : this.own.read(key);
  }
}

export const mapSoaker: Soaker = {
  Workload: MapSoak,
  capacity: MAP_CAPACITY,
  ledgerWords: MAP_LEDGER_WORDS,
  reads: ['get'],
  hasReader: true,
  variesTypes: true,
};
