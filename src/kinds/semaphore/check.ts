// Semaphores. Each call of a program gives back what it takes, so every wait must end.
import type { SemaphoreSubject } from '../../subjects/contract/index.js';
import { type Checker, type ProgramBuilder, pick } from '../checker.js';
import { MOST_DRAWN_THREADS } from '../program.js';
import { needlessRefusal } from '../shared/refusals.js';
import { Permits } from './permits.js';

/** The probe starts with each thread's want. */
const VISITS = MOST_DRAWN_THREADS;

interface Limits {
  maxCount: number;
  fair: boolean;
}

function builder(choices: readonly number[], { maxCount, fair }: Limits, tries: boolean): ProgramBuilder {
  const permits = pick([1, 2, 2, 3, 2], choices[0]);
  const most = Math.min(maxCount, permits);
  const names = tries ? ['acquire', 'acquire', 'tryAcquire'] : ['acquire'];
  let mayKeep = permits > 1 && !fair && choices[1] % 3 > 0;
  let asked = 0;
  return {
    operations: (phase) => (phase === 'race' && choices[2] % 2 === 0 ? ['acquire'] : names),
    request(op, a, b, phase) {
      if (!mayKeep || op !== 'acquire' || phase !== 'race') {
        // Large and small counts in turn make waiters that differ.
        const inTurn = phase === 'race' && choices[3] % 2 === 0;
        return { op, args: [inTurn ? pick([most, 1], asked++) : 1 + (a % most)] };
      }
      mayKeep = false;
      const kept = 1 + (b % Math.min(most, permits - 1));
      return { op: 'acquireAndKeep', args: [Math.min(most, permits - kept), kept] };
    },
    readBack: () => [{ op: 'acquireAll', args: most < permits ? [most] : [] }],
    setup: () => ({ capacity: permits }),
  };
}

export const semaphoreChecker: Checker = {
  async survey(subject): Promise<Limits> {
    const { maxCount = Infinity, fair = false } = subject as SemaphoreSubject;
    return { maxCount, fair };
  },

  async prepare({ methods, surveyed }) {
    return {
      builder: (choices) => builder(choices, surveyed as Limits, methods.includes('tryAcquire')),
      methodOf: (op) => (op === 'tryAcquire' ? op : 'acquire'),
    };
  },

  perform({ op, args }, { operations, context, scratch, probe }) {
    const { capacity: permits, thread, threads } = context;
    // Holders write one word twice, so that the explorer sees the orders in which they can meet.
    const linger = () => Atomics.add(probe, VISITS, 1) + Atomics.add(probe, VISITS, 1);
    const setting = { permits, thread, threads, tally: scratch, wants: probe, access: Atomics, linger };
    const calls = new Permits(operations, setting);
    const [count = permits, kept] = args as number[];
    if (op === 'acquireAndKeep') return calls.acquireAndKeep(count, kept);
    if (op === 'acquireAll') return calls.acquireAll(count);
    return op === 'tryAcquire' ? calls.tryAcquire(count) : calls.acquire(count);
  },

  judge: needlessRefusal,
};
