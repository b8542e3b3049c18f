import { countOf } from '../../../base/words.js';
import type { MapOperations } from '../../../subjects/contract/index.js';
import { ABSENT } from '../../sealed-values.js';
import type { Drill, Mix } from '../../soak.js';
import { Word } from '../../soak-status.js';
import { type Lane, shown } from '../../soak-thread.js';
import { MapCalls } from './calls.js';
import { ContendedKeys } from './contended-keys.js';
import { FIRST_PRIVATE, MAP_CAPACITY } from './ledger.js';
import { PrivateKeys } from './private-keys.js';

/** Reads and writes keys that are contended, and keys that have one writer. */
export class MapDrill implements Drill {
  private readonly calls: MapCalls;
  private readonly contended: ContendedKeys;
  private readonly own: PrivateKeys;

  constructor(
    private readonly lane: Lane,
    operations: MapOperations,
  ) {
    this.calls = new MapCalls(lane, operations);
    this.contended = new ContendedKeys(lane, this.calls);
    this.own = new PrivateKeys(lane, this.calls);
  }

  prepare(): void {
    if (this.calls.writes) this.contended.seed();
  }

  step(mix: Mix): boolean {
    const { lane, calls } = this;
    const contended = lane.below(3) === 0;
    if (calls.writes && !(calls.reads && mix === 'all' && lane.below(3) === 0)) {
      if (contended) this.contended.write(lane.below(FIRST_PRIVATE));
      else this.own.churn();
    } else if (calls.reads) {
      // The victim keeps to keys that the others can be allowed to write.
      const owner = lane.hunted ? lane.index : lane.below(lane.writers);
      this.read(contended ? lane.below(FIRST_PRIVATE) : this.own.pick(owner));
    } else return false;
    return true;
  }

  resume(): void {
    if (this.calls.writes) this.own.reclaim();
  }

  expose(yielding: boolean): void {
    const key = this.calls.current;
    const contested = key < FIRST_PRIVATE || (yielding && this.calls.writes && this.own.yield(key));
    this.lane.board.set(Word.StruckKey, key);
    this.lane.board.set(Word.Contested, Number(contested));
  }

  contest(): void {
    const { board } = this.lane;
    const key = board.get(Word.StruckKey);
    if (!this.calls.writes) {
      if (this.calls.reads) this.read(key);
    } else if (key < FIRST_PRIVATE) this.contended.write(key);
    else if (board.get(Word.Contested) === 1) this.own.contest(key);
  }

  inherit(): void {
    this.own.inherit(this.lane.board.get(Word.StruckKey));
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
    this.lane.fail(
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
