// First-in, first-out queues, bounded or not.

import { queueModel } from '../../linearize/models/queue.js';
import type { QueueSubject } from '../../subjects/contract/index.js';
import {
  type Checker,
  overlap,
  type ProgramBuilder,
  pick,
  powerOfTwoFrom,
  type Request,
  unlessLinearizable,
} from '../checker.js';
import type { Performed } from '../finding.js';

const MIXES = [
  ['enqueue', 'dequeue'],
  ['enqueue', 'dequeue', 'enqueue'],
  ['dequeue', 'enqueue', 'dequeue'],
];
const OVERFILL = 6;

// A bounded queue may hold somewhat fewer or more items than it was asked to. So it may refuse an
// item unless it is empty, or at any time in a program that could have filled it.
const ROOMY = queueModel(undefined, 1);
const TIGHT = queueModel();

function builder(choices: readonly number[], bounded: boolean): ProgramBuilder {
  let enqueued = 0;
  const enqueue = (): Request => ({ op: 'enqueue', args: [++enqueued * pick([1, 1_010_101], choices[0])] });
  const dequeue = (): Request => ({ op: 'dequeue', args: [] });
  let held = 0;
  return {
    operations: (phase) => pick(MIXES, phase === 'race' ? choices[1] : choices[2]),
    request(op, _a, _b, phase) {
      if (op === 'enqueue') held++;
      else if (phase === 'prefix') held = Math.max(0, held - 1);
      return op === 'enqueue' ? enqueue() : dequeue();
    },
    readBack() {
      // Damage to a queue's spare nodes shows only when they are used.
      const more = Array.from({ length: pick([0, 0, 1, 2], choices[3]) }, enqueue);
      return [...more, ...Array.from({ length: held + more.length + 1 }, dequeue)];
    },
    setup() {
      const tight = bounded && choices[4] % 2 === 1;
      return { capacity: tight ? pick([2, 4], choices[5]) : powerOfTwoFrom(enqueued + 1) };
    },
  };
}

function cameToNothing({ op, result }: Performed): boolean {
  return op === 'enqueue' ? result === false : result == null;
}

export const queueChecker: Checker = {
  async prepare(_facts, runSerially) {
    // Only a queue that refuses items when it is full may be given more than its capacity.
    const overfill = Array.from({ length: OVERFILL }, (_, at) => ({ op: 'enqueue', args: [at + 1] }));
    const bounded = (await runSerially({ capacity: 2 }, overfill))?.some(cameToNothing) ?? false;
    return { builder: (choices) => builder(choices, bounded) };
  },

  perform({ op, args }, { operations: queue }) {
    if (op === 'dequeue') return queue.dequeue();
    const result = queue.enqueue(args[0]);
    return result instanceof Promise ? result : result !== false;
  },

  judge(history, { setup }, subject) {
    const excused = (call: Performed): boolean =>
      cameToNothing(call) &&
      (call.op === 'enqueue' || (subject as QueueSubject).failsSpuriously === true) &&
      history.some((other) => overlap(call, other));
    const tight = history.filter(({ op }) => op === 'enqueue').length >= setup.capacity;
    return unlessLinearizable(
      tight ? TIGHT : ROOMY,
      history.filter((call) => !excused(call)),
    );
  },

  portable: (operations) => ({ operations, model: 'queue' }),
};
