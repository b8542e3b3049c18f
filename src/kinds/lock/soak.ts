import { NativeInt32Array } from '../../instrument/natives.js';
import type { Operations } from '../checker.js';
import { andThen, type MaybePromise, type Steps, steps } from '../maybe-async.js';
import { linger } from '../shared/linger.js';
import { REFUSED_AT_REST } from '../shared/refusals.js';
import { Section } from '../shared/section.js';
import type { Soaker, SoakWorkload } from '../soak.js';
import { Count } from '../soak-status.js';
import type { SoakThread } from '../soak-thread.js';
import { DATA, Holders } from './holders.js';
import { WAYS } from './ways.js';

/** A writer is alone, and each holder sees what the last writer left. */
class LockSoak implements SoakWorkload {
  private readonly sections: Section[];
  private readonly holders: Holders;

  constructor(
    private readonly thread: SoakThread,
    operations: Operations,
  ) {
    const { ledger } = thread;
    this.sections = WAYS.filter(({ enter }) => thread.can(enter)).map((way) => new Section(way, operations));
    const data = new NativeInt32Array(ledger.buffer, 4 * DATA);
    this.holders = new Holders(ledger, data, () => linger(thread.below, ledger));
  }

  step(): MaybePromise<boolean> {
    const { sections } = this;
    return sections.length > 0 && this.hold(sections[this.thread.below(sections.length)]);
  }

  audit(): MaybePromise<void> {
    return steps(this.holdEach());
  }

  private *holdEach(): Steps<void> {
    for (const section of this.sections) if (!(yield this.hold(section))) this.thread.fail(REFUSED_AT_REST);
  }

  private hold(section: Section): MaybePromise<boolean> {
    const { enter, reads } = section.way;
    this.thread.enter(enter);
    return andThen(this.holders.hold(section), (entered) => {
      this.thread.leave(entered ? (reads ? Count.Reads : Count.Writes) : Count.Refusals);
      return entered;
    });
  }
}

export const lockSoaker: Soaker = {
  Workload: LockSoak,
  capacity: 1,
  ledgerWords: 2 * DATA,
  reads: ['readLock', 'withReadLock', 'readUnlock'],
};
