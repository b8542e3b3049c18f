// One thread's part in a wear.

import { type CallTarget, THREW } from '../../kinds/checker.js';
import { isPromise, type Steps } from '../../kinds/maybe-async.js';
import type { Call } from '../../kinds/program.js';
import type { Expected } from '../../kinds/wear.js';
import { UNCHECKED } from '../../linearize/operation.js';
import { sameValue, showValue } from '../../linearize/values.js';
import { heartbeat } from '../../workers/serve.js';
import { WEAR_CALL } from '../threads/mode.js';
import type { ThreadParts } from '../threads/program-thread.js';
import type { WornCalls } from './calls.js';

/** A turn ends after this many calls, so that thread 0 can look at the clock. */
const LONGEST_TURN = 256;

export function describeCall({ op, args, thread }: Call): string {
  return `${op}(${args.map(showValue).join(', ')}) on thread ${thread}`;
}

export class WearThread {
  private upcoming: (Call & Expected) | undefined;

  constructor(
    private readonly calls: WornCalls,
    private readonly parts: ThreadParts,
  ) {}

  /** Makes calls until one is another thread's, or `most` have been made by all. */
  *takeTurn(target: CallTarget, most: number): Steps<void> {
    const { calls } = this;
    const { record, control, turns, checker, ledger } = this.parts;
    for (const end = Math.min(most, record.worn + LONGEST_TURN); record.worn < end; record.worn++) {
      while (calls.count <= record.worn) this.upcoming = calls.next();
      const call = this.upcoming as Call & Expected;
      record.wearer = call.thread;
      if (call.thread !== turns.thread) return;
      control.enter(WEAR_CALL, 0);
      heartbeat.enter(call.op);
      let result: unknown;
      try {
        result = calls.wearer.perform
          ? calls.wearer.perform(call, target, ledger)
          : checker.perform(call, target);
        if (isPromise(result)) record.notePromise();
        if (isPromise(result)) result = yield control.settle(result);
      } catch (thrown) {
        if (!call.mayThrow || call.result !== THREW || record.failed) throw thrown;
        result = THREW;
      }
      record.noteRare(control.wasRare(call.op));
      control.leave();
      if (calls.wearer.refuses(call, result))
        throw new Error(`no room: ${call.op}() returned ${showValue(result)}`);
      if (call.result === UNCHECKED || sameValue(result, call.result)) continue;
      const message = `${describeCall(call)} returned ${showValue(result)}, but the model allows only ${showValue(call.result)}`;
      return record.fail({ cause: 'not-linearizable', message });
    }
  }
}
