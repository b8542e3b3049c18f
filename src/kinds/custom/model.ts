// A custom subject's sequential class, as the checker and the generator of programs need it.
import { messageOf } from '../../base/errors.js';
import { Random } from '../../base/random.js';
import { didYouMean } from '../../base/suggest.js';
import { toTaggedJson } from '../../base/tagged-json.js';
import { classModel } from '../../linearize/models/from-class.js';
import { type Model, REFUSED } from '../../linearize/models/model.js';
import { showValue } from '../../linearize/values.js';
import type { CustomSubject } from '../../subjects/contract/index.js';
import { errorIn } from '../../subjects/load.js';
import { type Operations, THREW } from '../checker.js';
import { andThen } from '../maybe-async.js';

const SAMPLES = 64;
const REHEARSALS = 100;
const CALLS_IN_A_REHEARSAL = 24;

export const WHY_NOT_WAITING = 'Only a check can arrange that an operation which waits is woken';

export interface CustomOperation {
  name: string;
  /** Distinct lists of arguments from the subject's arbitrary, simplest first. */
  argumentLists: unknown[][];
  throws: boolean;
  blocks: boolean;
}

/** Arguments are copied, since a method may keep or change them. */
export function invoke(target: Operations, op: string, args: readonly unknown[]): unknown {
  const result = target[op](...args.map((arg) => (typeof arg === 'object' ? structuredClone(arg) : arg)));
  // A method that returns its own object, for chaining, has no result to compare.
  return andThen(result, (value) => (value === target ? undefined : value));
}

/** Makes a call on an instance of the model. Returns `REFUSED` where it would wait. */
export function applyTo(
  subject: CustomSubject,
  instance: object,
  op: string,
  args: readonly unknown[],
): unknown {
  if (subject.waitsUntil?.[op] && !subject.waitsUntil[op](instance as never, ...(args as never[])))
    return REFUSED;
  try {
    return invoke(instance, op, args);
  } catch {
    return THREW;
  }
}

export function modelOf(subject: CustomSubject): Model {
  class Guarded {
    readonly instance = new subject.model();
  }
  for (const op of Object.keys(subject.operations)) {
    const value = function (this: Guarded, ...args: unknown[]) {
      return applyTo(subject, this.instance, op, args);
    };
    Object.defineProperty(Guarded.prototype, op, { value });
  }
  return classModel(Guarded, { name: subject.model.name });
}

async function sampleArguments(subject: CustomSubject, name: string, seed: number): Promise<unknown[][]> {
  const { sample } = await import('./sample.js');
  const arbitrary = subject.operations[name];
  if (typeof arbitrary?.generate !== 'function') {
    throw new Error(`operations.${name} is not a fast-check arbitrary. For no arguments, use fc.tuple().`);
  }
  const lists = (await sample(arbitrary, { seed: seed | 0, numRuns: SAMPLES })).map((drawn) => {
    if (Array.isArray(drawn)) return structuredClone(drawn);
    return drawn == null ? [] : [structuredClone(drawn)];
  });
  const distinct = new Map(lists.map((list) => [toTaggedJson(list), list]));
  return [...distinct].sort(([a], [b]) => a.length - b.length || (a < b ? -1 : 1)).map(([, list]) => list);
}

/** Runs the model alone, to learn which operations throw, and to catch its own slips early. */
function rehearse(subject: CustomSubject, operations: CustomOperation[], seed: number): void {
  const random = new Random(seed);
  for (let rehearsal = 0; rehearsal < REHEARSALS; rehearsal++) {
    const instance = new subject.model() as Operations;
    for (let call = 0; call < CALLS_IN_A_REHEARSAL; call++) {
      const operation = operations[random.below(operations.length)];
      const { name, argumentLists } = operation;
      const args = argumentLists[random.below(argumentLists.length)];
      if (typeof instance[name] !== 'function') throw new Error(`the model has no method ${name}(). Add it.`);
      if (subject.waitsUntil?.[name]?.(instance as never, ...(args as never[])) === false) continue;
      try {
        invoke(instance, name, args);
      } catch (thrown) {
        if (thrown instanceof TypeError || thrown instanceof ReferenceError) {
          throw new Error(`the model's ${name}(${args.map(showValue).join(', ')}) fails: ${thrown.message}`);
        }
        operation.throws = true;
      }
    }
  }
}

export async function surveyModel(subject: CustomSubject, seed: number): Promise<CustomOperation[]> {
  const names = Object.keys(subject.operations);
  try {
    if (names.length === 0) throw new Error('`operations` is empty. List the operations to check.');
    const stray = Object.keys(subject.waitsUntil ?? {}).find((name) => !names.includes(name));
    if (stray)
      throw new Error(`waitsUntil names "${stray}", which is no operation.${didYouMean(stray, names)}`);
    const operations: CustomOperation[] = [];
    for (const name of names) {
      const argumentLists = await sampleArguments(subject, name, seed);
      operations.push({
        name,
        argumentLists,
        throws: false,
        blocks: subject.waitsUntil?.[name] !== undefined,
      });
    }
    rehearse(subject, operations, seed);
    return operations;
  } catch (thrown) {
    throw errorIn(subject, messageOf(thrown));
  }
}
