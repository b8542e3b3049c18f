// Any structure that comes with a sequential class as its model.

import { snapshotOf } from '../../linearize/models/instances.js';
import { type Model, REFUSED } from '../../linearize/models/model.js';
import type { CustomSubject, Subject } from '../../subjects/contract/index.js';
import type { SmallPrograms } from '../checker.js';
import { type Checker, type ProgramBuilder, pick, type Request, unlessLinearizable } from '../checker.js';
import type { Call } from '../program.js';
import { type WaitModel, withoutStuckCalls } from '../shared/mend.js';
import type { CustomOperation } from './model.js';
import { applyTo, invoke, modelOf, surveyModel } from './model.js';

/** More than any program has calls that could add an item. */
const CAPACITY = 64;
const MOST_READ_BACK = 10;

function builder(choices: readonly number[], operations: readonly CustomOperation[]): ProgramBuilder {
  const names = operations.map(({ name }) => name);
  // Few distinct arguments make calls meet; many make each tell which call had which effect.
  const variety = pick([Infinity, 2, 3, Infinity], choices[0]);
  const stride = pick([1, 1, 7, 13], choices[1]);
  const used = new Map<string, number[]>();
  const request = (op: string, a: number): Request => {
    const { argumentLists, throws } = operations[names.indexOf(op)];
    used.set(op, [...(used.get(op) ?? []), a]);
    return { op, args: pick(argumentLists, (a % variety) * stride), ...(throws && { mayThrow: true }) };
  };
  const favouring = (choice: number): string[] => [...names, ...names.map(() => pick(names, choice))];
  return {
    operations(phase) {
      if (phase === 'prefix') return choices[2] % 2 === 0 ? names : favouring(choices[3]);
      return pick(
        [names, favouring(choices[4]), [pick(names, choices[4]), pick(names, choices[5]), ...names]],
        choices[6],
      );
    },
    request,
    readBack() {
      // Nothing says which operations only read, so each has its turn, once or several times over.
      const turns = pick([1, 2, 3], choices[7]);
      const raced = [...used.values()].flat().reverse();
      return names
        .map((_, at) => pick(names, names.length - 1 - at + choices[8]))
        .flatMap((op) => Array.from({ length: turns }, (_, turn) => request(op, raced[turn] ?? turn)))
        .slice(0, MOST_READ_BACK);
    },
    setup: () => ({ capacity: CAPACITY }),
  };
}

function smallOf(operations: readonly CustomOperation[]): SmallPrograms {
  const requests = (lists: number): Request[] =>
    operations.flatMap(({ name, argumentLists, throws }) =>
      argumentLists
        .slice(0, lists)
        .map((args) => ({ op: name, args, ...(throws && { mayThrow: true as const }) })),
    );
  return {
    description: 'with the 2 simplest lists of arguments of each operation',
    setup: { capacity: CAPACITY },
    choices: () => requests(2),
    readBack: requests(1).slice(0, MOST_READ_BACK),
  };
}

/** The state is the calls so far, since an instance of the model cannot be copied in general. */
function waitModelOf(subject: CustomSubject): WaitModel<Call[]> {
  const replay = (calls: Call[]): object => {
    const instance = new subject.model();
    for (const { op, args } of calls) applyTo(subject, instance, op, args);
    return instance;
  };
  return {
    start: [],
    keyOf: (calls) => snapshotOf(replay(calls)),
    step(calls, call) {
      const mayWait = applyTo(subject, replay(calls), call.op, call.args) === REFUSED;
      return { mayWait, next: mayWait ? [] : [[...calls, call]] };
    },
  };
}

const models = new WeakMap<Subject, Model>();

export const customChecker: Checker = {
  survey: (subject, seed) => surveyModel(subject as CustomSubject, seed),

  async prepare({ surveyed }) {
    const operations = surveyed as CustomOperation[];
    return {
      builder: (choices) => builder(choices, operations),
      small: smallOf(operations),
      blocks: operations.some(({ blocks }) => blocks),
    };
  },

  perform: ({ op, args }, { operations }) => invoke(operations, op, args),

  judge(history, _program, subject) {
    const model = models.get(subject) ?? modelOf(subject as CustomSubject);
    models.set(subject, model);
    return unlessLinearizable(model, history);
  },

  mend: (program, subject) => withoutStuckCalls(program, waitModelOf(subject as CustomSubject)),

  portable: (operations) => ({ operations }),
};
