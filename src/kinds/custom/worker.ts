// One thread of a custom subject's benchmark. Its calls and their arguments are drawn before the clock starts.
import { Random } from '../../base/random.js';
import type { CustomSubject } from '../../subjects/contract/index.js';
import { mayCall } from '../../subjects/roles.js';
import type { Attachment } from '../../workers/life-cycle.js';
import { heartbeat } from '../../workers/serve.js';
import type { Operations } from '../checker.js';
import type { OperationOrder } from '../latencies.js';
import { isPromise, repeat } from '../maybe-async.js';
import { type Recorder, type RunOperations, timedStep } from '../pacing.js';
import { deal } from '../shared/deal.js';
import { type Loop, type Purpose, serveLoop } from '../shared/loop.js';
import { type CustomOperation, surveyModel, WHY_NOT_WAITING } from './model.js';

interface Callable extends CustomOperation {
  method: (...args: unknown[]) => unknown;
  activity: number;
  calls: number;
}

type Mix = Record<string, number>;

const ignore = (): void => {};

function obstacleTo(mix: Mix, surveyed: CustomOperation[]): string | undefined {
  for (const name of Object.keys(mix)) {
    const operation = surveyed.find((each) => each.name === name);
    if (!operation) return `it has no ${name}()`;
    if (operation.blocks) return `the mix has ${name}(). ${WHY_NOT_WAITING}`;
  }
  return undefined;
}

class CustomLoop implements Loop {
  readonly obstacle: string | undefined;
  private readonly operations: Operations;
  private readonly callables: Callable[];
  private readonly stream: { callable: Callable; args: unknown[] }[];
  private position = -1;

  constructor(attached: Attachment<Operations>, surveyed: CustomOperation[], random: Random, mix?: Mix) {
    const { operations, context } = attached;
    const wanted = ({ name, blocks }: CustomOperation) => (mix ? Object.hasOwn(mix, name) : !blocks);
    this.operations = operations;
    this.callables = surveyed
      .filter((operation) => wanted(operation) && mayCall(attached, operation.name))
      .map((each) => ({
        ...each,
        method: operations[each.name],
        activity: heartbeat.activity(each.name),
        calls: 0,
      }));
    this.obstacle = obstacleTo(mix ?? {}, surveyed);
    if (this.callables.length === 0) {
      this.obstacle ??= `${context.role ? `its role ${context.role}` : 'it'} has no operation of the mix`;
    }
    const shares = this.callables.map(({ name }) => mix?.[name] ?? 1);
    this.stream = Array.from(deal(shares, random), (index) => {
      const callable = this.callables[index];
      return { callable, args: callable.argumentLists[random.below(callable.argumentLists.length)] };
    });
  }

  begin(_purpose: Purpose, _words: Int32Array, latencies: Recorder | undefined): RunOperations {
    for (const callable of this.callables) callable.calls = 0;
    return latencies ? timedStep(this.run, latencies) : this.run;
  }

  order(): OperationOrder {
    const { callables, stream } = this;
    let { position } = this;
    return {
      names: callables.map(({ name }) => name),
      next() {
        if (++position === stream.length) position = 0;
        return callables.indexOf(stream[position].callable);
      },
    };
  }

  countsOf(): Record<string, number> {
    return Object.fromEntries(this.callables.map(({ name, calls }) => [name, calls]));
  }

  private readonly run: RunOperations = (count) => repeat(this.call, count);

  // `repeat` looks at each result, so that none is optimised away.
  private readonly call = (): unknown => {
    if (++this.position === this.stream.length) this.position = 0;
    const { callable, args } = this.stream[this.position];
    callable.calls++;
    heartbeat.beat(callable.activity);
    if (!callable.throws) return callable.method.apply(this.operations, args);
    // The model throws for some of these calls, so an exception is a result like any other.
    try {
      const result = callable.method.apply(this.operations, args);
      return isPromise(result) ? result.then(ignore, ignore) : result;
    } catch {
      return undefined;
    }
  };
}

serveLoop(async (attached, { mix }: { mix?: Mix }, seed) => {
  const surveyed = await surveyModel(attached.subject as CustomSubject, seed);
  return new CustomLoop(attached, surveyed, new Random(seed, attached.context.thread), mix);
});
