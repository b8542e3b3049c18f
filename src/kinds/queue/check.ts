// First-in, first-out queues: bounded or not, with calls that wait or calls that refuse.

import { queueModel } from '../../linearize/models/queue.js';
import type { MapValue, QueueSubject, ValueType } from '../../subjects/contract/index.js';
import {
  type Checker,
  overlap,
  type ProgramBuilder,
  pick,
  powerOfTwoFrom,
  type Request,
  type SmallPrograms,
  unlessLinearizable,
} from '../checker.js';
import type { Flaw, Performed } from '../finding.js';
import { andThen } from '../maybe-async.js';
import { callsOf } from '../program.js';
import { withoutStuckCalls } from '../shared/mend.js';
import { PUTS, TAKES } from './ends.js';

const OVERFILL = 6;
const VALUE_SIZE = 24;

// A bounded queue may hold somewhat fewer or more items than it was asked to. So it may refuse an
// item unless it is empty, or at any time in a program that could have filled it.
const ROOMY = queueModel(undefined, 1);
const TIGHT = queueModel();

/** What a subject has at each end. */
interface Repertoire {
  puts: string[];
  takes: string[];
  valueType: ValueType;
  /** Whether `enqueue` refuses items when the queue is full. */
  bounded: boolean;
  /** Whether any thread may work at both ends. */
  withoutRoles: boolean;
}

/** The `number`-th item of a program, counted from 1. Wide ones differ in length and in every byte. */
function itemOf(number: number, valueType: ValueType, wide: boolean): MapValue {
  if (valueType === 'int') return wide ? number * 1_010_101 : number;
  const length = wide ? pick([4, 9, VALUE_SIZE, 5], number) : 2;
  if (valueType === 'bytes') return new Uint8Array(length).fill(number);
  return ''.padEnd(length, String.fromCharCode(97 + ((number - 1) % 26)) + (number > 26 ? number : ''));
}

function types(valueType: ValueType) {
  return valueType === 'int' ? {} : { valueType, valueSize: VALUE_SIZE };
}

function builder(choices: readonly number[], repertoire: Repertoire): ProgramBuilder {
  const { valueType, bounded } = repertoire;
  // Most programs keep to one way at each end, since a call that may be refused lets fewer others wait.
  const some = (names: string[], choice: number) => pick([...names.map((name) => [name]), names], choice);
  const [puts, takes] = [some(repertoire.puts, choices[6]), some(repertoire.takes, choices[7])];
  const mixes = [
    [...puts, ...takes],
    [...puts, ...takes, ...puts],
    [...takes, ...puts, ...takes],
  ];
  let added = 0;
  const add = (op: string): Request => ({ op, args: [itemOf(++added, valueType, choices[0] % 2 === 1)] });
  let held = 0;
  // Calls that alternate keep a queue nearly empty, so that its nodes are used again at once.
  const alternates = repertoire.withoutRoles && choices[8] % 2 === 1;
  let requests = 0;
  return {
    operations: (phase) => pick(mixes, phase === 'race' ? choices[1] : choices[2]),
    request(drawn, a, _b, phase) {
      const op = alternates ? pick(requests++ % 2 === 0 ? puts : takes, a) : drawn;
      if (PUTS.includes(op)) held++;
      else if (phase === 'prefix') held = Math.max(0, held - 1);
      return PUTS.includes(op) ? add(op) : { op, args: [] };
    },
    readBack() {
      // Damage to a queue's spare nodes shows only when they are used.
      const more = Array.from({ length: pick([0, 0, 1, 2], choices[3]) }, () => add(puts[0]));
      const drain = Array.from({ length: held + more.length + 1 }, () => ({
        op: repertoire.takes[0],
        args: [],
      }));
      return [...more, ...drain];
    },
    setup() {
      const tight = (bounded || !puts.includes('enqueue')) && choices[4] % 2 === 1;
      return { capacity: tight ? pick([2, 4], choices[5]) : powerOfTwoFrom(added + 1), ...types(valueType) };
    },
  };
}

function smallOf({ puts: [put], takes: [take], valueType }: Repertoire): SmallPrograms {
  const taking = { op: take, args: [] };
  return {
    description: `(${put} and ${take})`,
    setup: { capacity: 8, ...types(valueType) },
    choices: (number) => [{ op: put, args: [itemOf(number, valueType, true)] }, taking],
    readBack: [taking, taking],
  };
}

function cameToNothing({ op, result }: Performed): boolean {
  return op === 'enqueue' ? result === false : op === 'dequeue' && result == null;
}

/** The call as the model names it. A wait does not show in a history. */
function withoutWaiting(call: Performed): Performed {
  return { ...call, op: PUTS.includes(call.op) ? 'enqueue' : 'dequeue' };
}

function emptyTake(history: Performed[]): Flaw | undefined {
  const culprit = history.find(({ op, result }) => op === 'take' && result == null)?.call;
  if (culprit === undefined) return undefined;
  return { cause: 'not-linearizable', message: 'take() returned with no item', culprit, allowed: [] };
}

export const queueChecker: Checker = {
  async prepare({ methods, roles, valueType = 'int' }, runSerially) {
    const [puts, takes] = [PUTS, TAKES].map((names) => names.filter((name) => methods.includes(name)));
    // Only a queue that refuses items when it is full may be given more than its capacity.
    const overfill = Array.from({ length: puts.includes('enqueue') ? OVERFILL : 0 }, (_, at) => ({
      op: 'enqueue',
      args: [itemOf(at + 1, valueType, false)],
    }));
    const history = await runSerially({ capacity: 2, ...types(valueType) }, overfill);
    const bounded = history?.some(cameToNothing) ?? false;
    const repertoire = { puts, takes, valueType, bounded, withoutRoles: !roles };
    return {
      builder: (choices) => builder(choices, repertoire),
      small: smallOf(repertoire),
      blocks: puts.includes('put') || takes.includes('take'),
    };
  },

  perform({ op, args: [value] }, { operations: queue }) {
    if (TAKES.includes(op)) return queue[op]();
    // The subject may keep or change the bytes that it is given.
    const answer = queue[op](value instanceof Uint8Array ? value.slice() : value);
    return andThen(answer, (result) => op === 'put' || result !== false);
  },

  judge(history, { setup }, subject) {
    const excused = (call: Performed): boolean =>
      cameToNothing(call) &&
      (call.op === 'enqueue' || (subject as QueueSubject).failsSpuriously === true) &&
      history.some((other) => overlap(call, other));
    const tight = history.filter(({ op }) => PUTS.includes(op)).length >= setup.capacity;
    const counted = history.filter((call) => !excused(call)).map(withoutWaiting);
    return emptyTake(history) ?? unlessLinearizable(tight ? TIGHT : ROOMY, counted);
  },

  // The state is the number of items. Each call may go any way that `judge` would let pass.
  mend(program, subject) {
    const { capacity } = program.setup;
    const tight = callsOf(program).filter(({ op }) => PUTS.includes(op)).length >= capacity;
    return withoutStuckCalls(program, {
      start: 0,
      keyOf: (held) => held,
      step(held, call) {
        const racing = program.race.includes(call);
        if (call.op === 'put') return { mayWait: held >= capacity, next: [held + 1] };
        if (call.op === 'take') return { mayWait: held === 0, next: held === 0 ? [] : [held - 1] };
        const puts = call.op === 'enqueue';
        const mayFail = puts
          ? racing || tight || held > 0
          : racing && (subject as QueueSubject).failsSpuriously;
        return {
          mayWait: false,
          next: [puts ? held + 1 : Math.max(0, held - 1), ...(mayFail ? [held] : [])],
        };
      },
    });
  },

  portable: (history) => ({ operations: history.map(withoutWaiting), model: 'queue' }),
};
