// What a shrinker tries in place of a draw, a program and a schedule that fail.
import type { Finding, Schedule, Switch } from '../kinds/finding.js';
import { type Call, callsOf, PHASES, type Program, serial } from '../kinds/program.js';
import type { Draw } from './generate.js';

/** A program of this many calls is short enough to read. */
export const FEW_CALLS = 6;

/** Simpler draws, the boldest first. Unless `anyCall`, they lose only calls that the switches of a schedule do not count. */
export function* simplerDraws(draw: Draw, anyCall: boolean): Generator<Draw> {
  const { prefix, threads, choices } = draw;
  yield { ...draw, prefix: [] };
  for (const [thread, calls] of threads.entries()) {
    for (let kept = 1; kept < calls.length; kept++)
      yield { ...draw, threads: threads.with(thread, calls.slice(0, kept)) };
  }
  for (const at of choices.keys()) yield { ...draw, choices: choices.with(at, 0) };
  if (!anyCall) return;
  for (const at of prefix.keys()) yield { ...draw, prefix: prefix.toSpliced(at, 1) };
  for (const [thread, calls] of threads.entries()) {
    for (let at = 0; at < calls.length - 1; at++)
      yield { ...draw, threads: threads.with(thread, calls.toSpliced(at, 1)) };
  }
}

function without(program: Program, ...calls: Call[]): Program {
  const [prefix, race, readBack] = PHASES.map((phase) =>
    program[phase].filter((call) => !calls.includes(call)),
  );
  return { ...program, prefix, race, readBack };
}

/** Renumbers the threads so that none is idle. A thread's number decides its role, so those keep theirs. */
function withoutIdleThreads(program: Program, hasRoles: boolean): Program {
  const busy = [...new Set(callsOf(program).map(({ thread }) => thread))].sort();
  const renumber = (call: Call): Call => (hasRoles ? call : { ...call, thread: busy.indexOf(call.thread) });
  const [prefix, race, readBack] = PHASES.map((phase) => program[phase].map(renumber));
  const threads = Math.max(2, hasRoles ? Math.max(...busy) + 1 : busy.length);
  return { ...program, setup: { ...program.setup, threads }, prefix, race, readBack };
}

/** Simpler programs, the boldest first. */
export function* simplerPrograms(
  program: Program,
  hasRoles: boolean,
  twoChanges: boolean,
): Generator<Program> {
  const { setup, prefix, race, readBack } = program;
  const calls = callsOf(program);
  const { wear } = program;
  if (wear && !wear.oneThread) yield { ...program, wear: { ...wear, oneThread: true } };
  if (race.length > 0) yield serial(program);
  for (const part of [
    readBack,
    prefix,
    prefix.slice(prefix.length >> 1),
    prefix.slice(0, prefix.length >> 1),
  ]) {
    if (part.length > 1) yield without(program, ...part);
  }
  for (const call of calls.toReversed()) yield without(program, call);
  if (
    !hasRoles &&
    [...prefix, ...readBack].some(({ thread }) => thread !== race[0]?.thread && thread !== 0)
  ) {
    const onFirst = (call: Call): Call => ({ ...call, thread: 0 });
    yield { ...program, prefix: prefix.map(onFirst), readBack: readBack.map(onFirst) };
  }
  for (const call of race) {
    const own = race.filter(({ thread }) => thread === call.thread);
    const rest = without(program, call);
    if (call === own[0]) yield { ...rest, prefix: [...prefix, call] };
    if (call === own.at(-1)) yield { ...rest, readBack: [call, ...readBack] };
  }
  const compact = withoutIdleThreads(program, hasRoles);
  if (compact.setup.threads < setup.threads) yield compact;
  if (!twoChanges || calls.length <= FEW_CALLS) return;
  // A smaller table grows sooner, and a call may be needed only to undo another.
  for (const call of calls) {
    if (setup.initialCapacity > 1)
      yield without({ ...program, setup: { ...setup, initialCapacity: 1 } }, call);
  }
  for (const [at, first] of calls.entries()) {
    for (const second of calls.slice(at + 1)) yield without(program, first, second);
  }
}

/** A finding's schedule for a program that lacks some of its racing calls. A switch inside one moves to where it began. */
export function scheduleFor({ race }: Program, { program, schedule }: Finding): Schedule | undefined {
  if (!schedule?.starts || !race.some((call) => program.race.includes(call))) return schedule;
  const { starts } = schedule;
  const moved = ([thread, step, next]: Switch): Switch => {
    const places = [...program.race.keys()].filter((place) => program.race[place].thread === thread);
    let lost = 0;
    for (const [at, place] of places.entries()) {
      if (race.includes(program.race[place])) continue;
      lost += Math.max(0, Math.min(step, starts[places[at + 1]] ?? step) - starts[place]);
    }
    return [thread, step - lost, next];
  };
  return { switches: schedule.switches.map(moved), patience: schedule.patience };
}
