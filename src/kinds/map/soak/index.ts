import { countOf } from '../../../base/words.js';
import type { MapOperations } from '../../../subjects/contract/index.js';
import { ABSENT } from '../../sealed-values.js';
import type { Soaker, SoakMix, SoakWorkload } from '../../soak.js';
import { Word } from '../../soak-status.js';
import { type SoakThread, shown } from '../../soak-thread.js';
import { MapCalls } from './calls.js';
import { ContendedKeys } from './contended-keys.js';
import { FIRST_PRIVATE, MAP_CAPACITY, MAP_LEDGER_WORDS } from './ledger.js';
import { PrivateKeys } from './private-keys.js';

/** Reads and writes keys that are contended, and keys that have one writer. */
class MapSoak implements SoakWorkload {
  private readonly calls: MapCalls;
  private readonly contended: ContendedKeys;
  private readonly own: PrivateKeys;

  constructor(
    private readonly thread: SoakThread,
    operations: MapOperations,
  ) {
    this.calls = new MapCalls(thread, operations);
    this.contended = new ContendedKeys(thread, this.calls);
    this.own = new PrivateKeys(thread, this.calls);
  }

  prepare(): void {
    if (this.calls.writes) this.contended.seed();
  }

  step(mix: SoakMix): boolean {
    const { thread, calls } = this;
    const contended = thread.below(3) === 0;
    if (calls.writes && !(calls.reads && mix === 'all' && thread.below(3) === 0)) {
      if (contended) this.contended.write(thread.below(FIRST_PRIVATE));
      else this.own.churn();
    } else if (calls.reads) {
      // The victim keeps to keys that the others can be allowed to write.
      const owner = thread.isVictim ? thread.index : thread.below(thread.writers);
      this.read(contended ? thread.below(FIRST_PRIVATE) : this.own.pick(owner));
    } else return false;
    return true;
  }

  resume(): void {
    if (this.calls.writes) this.own.reclaim();
  }

  expose(yielding: boolean): void {
    const key = this.calls.current;
    const contested = key < FIRST_PRIVATE || (yielding && this.calls.writes && this.own.yield(key));
    this.thread.status.set(Word.FrozenKey, key);
    this.thread.status.set(Word.Contested, Number(contested));
  }

  contest(): void {
    const { status } = this.thread;
    const key = status.get(Word.FrozenKey);
    if (!this.calls.writes) {
      if (this.calls.reads) this.read(key);
    } else if (key < FIRST_PRIVATE) this.contended.write(key);
    else if (status.get(Word.Contested) === 1) this.own.contest(key);
  }

  inherit(): void {
    this.own.inherit(this.thread.status.get(Word.FrozenKey));
  }

  shed(): void {
    if (!this.calls.writes) return;
    this.own.shed();
    for (let turn = 0; turn < 16 * FIRST_PRIVATE; turn++) this.contended.write(turn % FIRST_PRIVATE);
  }

  audit(kills: number): void {
    let present = 0;
    for (let key = 0; key < MAP_CAPACITY; key++) {
      if (key >= FIRST_PRIVATE && !this.own.isUsed(key)) continue;
      if ((key < FIRST_PRIVATE ? this.contended.audit(key) : this.own.read(key)) !== ABSENT) present++;
    }
    const size = this.calls.size();
    if (size === undefined || Math.abs(size - present) <= kills) return;
    const excuse = kills > 0 ? `, and only ${countOf(kills, 'operation')} never returned` : '';
    this.thread.fail(
      `found a wrong size: it is ${shown(size)} with ${countOf(present, 'key')} present${excuse}`,
      size,
    );
  }

  keysUsed(): number {
    let used = 0;
    for (let key = FIRST_PRIVATE; key < MAP_CAPACITY; key++) if (this.own.isUsed(key)) used++;
    return used;
  }

  private read(key: number): void {
    if (key < FIRST_PRIVATE) this.contended.read(key);
    else this.own.read(key);
  }
}

export const mapSoaker: Soaker = {
  Workload: MapSoak,
  capacity: MAP_CAPACITY,
  ledgerWords: MAP_LEDGER_WORDS,
  read: 'get',
  hasReader: true,
  variesTypes: true,
};
