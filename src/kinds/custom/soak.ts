// Only its model says what is right for a custom subject. So each structure takes a few thousand calls,
// whose history must be linearizable.
import { Random } from '../../base/random.js';
import { listOf } from '../../base/words.js';
import { linearize, UNCHECKED } from '../../linearize/index.js';
import { showValue } from '../../linearize/values.js';
import type { CustomSubject } from '../../subjects/contract/index.js';
import { heartbeat } from '../../workers/serve.js';
import { type Operations, THREW } from '../checker.js';
import { andThen, isPromise, type MaybePromise } from '../maybe-async.js';
import { deal } from '../shared/deal.js';
import type { Soaker, SoakMix, SoakWorkload } from '../soak.js';
import { Count } from '../soak-status.js';
import type { SoakThread } from '../soak-thread.js';
import { CallLog, LOG_WORDS, MOST_CALLS } from './call-log.js';
import { type CustomOperation, invoke, modelOf, surveyModel, WHY_NOT_WAITING } from './model.js';

/** Less than the time after which a thread that is silent counts as stuck. */
const JUDGING_MS = 500;

class CustomSoak implements SoakWorkload {
  readonly obstacle: string | undefined;
  readonly notes: string[] = [];
  undecided = false;
  private readonly log: CallLog;
  private readonly stream: Uint16Array;
  private position = 0;

  constructor(
    private readonly thread: SoakThread,
    private readonly operations: Operations,
    private readonly surveyed: CustomOperation[],
  ) {
    const { seed, thread: number } = thread.context;
    const shares = surveyed.map(({ name, blocks }) => Number(!blocks && thread.can(name)));
    this.stream = shares.includes(1) ? deal(shares, new Random(seed, number), MOST_CALLS) : new Uint16Array();
    this.log = new CallLog(thread.ledger);
    const waiting = surveyed.filter(({ blocks }) => blocks).map(({ name }) => `${name}()`);
    if (waiting.length === 0) return;
    const note = `the soak leaves out ${listOf(waiting)}. ${WHY_NOT_WAITING}`;
    if (waiting.length === surveyed.length) this.obstacle = `${note}. Use \`threadmill check\``;
    else this.notes.push(note);
  }

  step(mix: SoakMix): MaybePromise<boolean> {
    const { thread, log, stream } = this;
    if (stream.length === 0) return false;
    const number = stream[this.position++ % stream.length];
    const { name, argumentLists, throws } = this.surveyed[number];
    const list = thread.below(argumentLists.length);
    const place = log.begin(thread.context.thread, number, list);
    if (place === undefined) {
      // Only a fault needs more calls, to see whether they return.
      if (mix === 'all' && !thread.isVictim) return thread.halt();
      log.overflow();
    }
    thread.enter(name);
    // Beyond the capacity that was announced, the structure may refuse as it likes.
    const result = this.call(name, argumentLists[list], throws || place === undefined);
    return andThen(result, (value) => {
      thread.leave(Count.Writes);
      if (place !== undefined) log.end(place, value);
      return true;
    });
  }

  audit(): void {
    const history = this.log.history(this.surveyed);
    heartbeat.beat();
    const outcome = linearize(modelOf(this.thread.subject as CustomSubject), history, { time: JUDGING_MS });
    this.undecided = outcome.verdict === 'unknown';
    if (outcome.verdict !== 'not-linearizable') return;
    const { culprit, allowed } = outcome.explanation;
    const call = `${culprit.op}(${culprit.args.map(showValue).join(', ')})`;
    const others = allowed.filter((result) => result !== UNCHECKED).map(showValue);
    this.thread.fail(
      `found a history of ${history.length} calls that is not linearizable: ${call} on thread ${culprit.process} ` +
        `returned ${showValue(culprit.result)}${others.length > 0 ? `, but the model allows only ${others.slice(0, 4).join(' or ')}` : ''}`,
    );
  }

  private call(name: string, args: unknown[], mayThrow: boolean): unknown {
    try {
      const result = invoke(this.operations, name, args);
      return mayThrow && isPromise(result) ? result.then(undefined, () => THREW) : result;
    } catch (thrown) {
      if (mayThrow) return THREW;
      throw thrown;
    }
  }
}

export const customSoaker: Soaker = {
  Workload: CustomSoak,
  survey: (subject, seed) => surveyModel(subject as CustomSubject, seed),
  capacity: MOST_CALLS,
  ledgerWords: LOG_WORDS,
  reads: [],
  shortLived: true,
};
