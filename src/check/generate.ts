// Programs, as fast-check draws them: a draw of small numbers that a kind fills in.
import fc from 'fast-check';
import type { SmallPrograms } from '../kinds/checker.js';
import { type ProgramGenerator, pick } from '../kinds/checker.js';
import {
  type Call,
  MOST_DRAWN_THREADS,
  MOST_RACING_CALLS,
  PLAIN_SETUP,
  type Program,
} from '../kinds/program.js';
import type { Role } from '../subjects/contract/index.js';
import { RoleFilter } from './role-filter.js';

type CallDraw = [op: number, a: number, b: number];

export interface Draw {
  threads: CallDraw[][];
  prefix: CallDraw[];
  choices: number[];
  seed: number;
}

const CHOICES = 12;
/** Many small numbers divide it, so a remainder is even-handed. */
const SIDES = 5040;

/** The most calls of each thread. One against many finds ABA; many threads find lost wake-ups. */
const SHAPES = [
  { weight: 3, longest: [2, 2] },
  { weight: 5, longest: [3, 4] },
  { weight: 3, longest: [1, 5] },
  { weight: 2, longest: [5, 2] },
  { weight: 1, longest: [5, 5] },
  { weight: 2, longest: [1, 1, 2] },
  { weight: 2, longest: [2, 2, 3] },
  { weight: 1, longest: [1, 1, 1, 2] },
];

const number = fc.nat(SIDES - 1);

function calls(least: number, most: number): fc.Arbitrary<CallDraw[]> {
  return fc.array(fc.tuple(number, number, number), { minLength: least, maxLength: most, size: 'max' });
}

/** Draws with `least` to `most` threads. */
export function draws(least: number, most: number): fc.Arbitrary<Draw> {
  const fitting = SHAPES.filter(({ longest }) => longest.length >= least && longest.length <= most);
  const crowd = {
    weight: 1,
    longest: new Array<number>(most).fill(Math.floor(MOST_RACING_CALLS / MOST_DRAWN_THREADS)),
  };
  const shapes = (fitting.length > 0 ? fitting : [crowd]).map(({ weight, longest }) => ({
    weight,
    arbitrary: fc.tuple(...longest.map((count) => calls(Math.ceil(count / 2), count))),
  }));
  const prefix = fc.oneof(
    { weight: 5, arbitrary: calls(0, 4) },
    { weight: 2, arbitrary: calls(0, 8) },
    { weight: 1, arbitrary: calls(0, 24) },
  );
  // Zero is a choice's simplest setting.
  const choice = fc.oneof({ weight: 1, arbitrary: fc.constant(0) }, { weight: 40, arbitrary: number });
  return fc
    .tuple(fc.tuple(...Array.from({ length: CHOICES }, () => choice)), prefix, fc.oneof(...shapes), number)
    .map(([choices, before, threads, seed]) => ({ prefix: before, threads, choices, seed }));
}

export function programOf(
  draw: Draw,
  generator: ProgramGenerator,
  roles: readonly Role[] | undefined,
  racingSteps: ReadonlySet<string>,
): Program {
  const threads = draw.threads.length;
  const roleFilter = new RoleFilter(roles, threads, generator.methodOf);
  const builder = generator.builder(draw.choices);
  // What a thread has done before matters where it keeps caches, but each change of thread costs time.
  const spread = draw.seed % 4 === 3;
  const opening = (builder.opening?.() ?? []).flatMap((request) => roleFilter.assign(request));
  const racing = (step: string, remainder: number): boolean =>
    racingSteps.has(step) && draw.seed % 8 === remainder;
  // Only a thread with no calls before the race can attach in it.
  const drawn = (racing('attach', 5) && draw.seed % 16 === 5 ? [] : draw.prefix).flatMap(([op, a, b]) =>
    roleFilter.assign(
      builder.request(pick(builder.operations('prefix'), op), a, b, 'prefix'),
      spread ? op >> 6 : 0,
    ),
  );
  const prefix = [...opening, ...drawn];
  const race = draw.threads.flatMap((own, thread) => {
    const allowed = builder.operations('race').filter((op) => roleFilter.allows(thread, op));
    if (allowed.length === 0) return [];
    return own.map(([op, a, b]): Call => ({ thread, ...builder.request(pick(allowed, op), a, b, 'race') }));
  });
  const readBack = builder.readBack().flatMap((request) => roleFilter.assign(request));
  const stepsOf = (op: string, others: Call[]): Call[] =>
    draw.threads
      .map((_, thread): Call => ({ thread, op, args: [], lifeCycle: true }))
      .filter(({ thread }) => !others.some((call) => call.thread === thread));
  if (racing('attach', 5)) race.unshift(...stepsOf('attach', prefix));
  if (racing('close', 6) || racing('close', 5)) race.push(...stepsOf('close', readBack));
  return { setup: { ...PLAIN_SETUP, ...builder.setup(), threads, seed: draw.seed }, prefix, race, readBack };
}

/** Every 2-thread program in which one thread makes `length` calls, and the other as many or fewer. */
export function smallPrograms(
  generator: ProgramGenerator,
  roles: readonly Role[] | undefined,
  length: number,
): Program[] {
  const { setup, choices, readBack } = generator.small as SmallPrograms;
  const roleFilter = new RoleFilter(roles, 2, generator.methodOf);
  const listsOf = (thread: number, count: number): Call[][] => {
    if (count === 0) return [[]];
    const calls = choices(thread * length + count).filter(({ op }) => roleFilter.allows(thread, op));
    return listsOf(thread, count - 1).flatMap((list) =>
      calls.map((request) => [...list, { thread, ...request }]),
    );
  };
  const [first, second] = [0, 1].map((thread) =>
    Array.from({ length }, (_, at) => listsOf(thread, at + 1)).flat(),
  );
  const after = readBack.flatMap((request) => roleFilter.assign(request));
  return first.flatMap((own, at) =>
    // Without roles, the threads are alike.
    second
      .slice(roles ? 0 : at)
      .filter((other) => Math.max(own.length, other.length) === length)
      .map((other) => ({
        setup: { ...PLAIN_SETUP, ...setup },
        prefix: [],
        race: [...own, ...other],
        readBack: after,
      })),
  );
}
