// Gives both sides the same cores. The cores of a shared machine differ in speed for seconds on end, and
// the scheduler tends to leave each worker where it is, so taking turns alone does not cancel that.
import { allowedCores, holdOnCore, type Placement } from '../platform/scheduler.js';

/** A core for each thread: the one that the scheduler chose, unless an earlier thread has it. */
export function chooseCores(chosen: readonly number[], allowed: readonly number[]): number[] | undefined {
  if (chosen.length > allowed.length) return undefined;
  const spare = allowed.filter((core) => !chosen.includes(core));
  return chosen.map((core, at) => (chosen.indexOf(core) === at ? core : (spare.shift() as number)));
}

/** Holds thread N of every side on the same core. Returns whether the system let it. */
export async function shareCores(sides: readonly (Placement | undefined)[][]): Promise<boolean> {
  if (!sides.every((threads): threads is Placement[] => threads.every(Boolean))) return false;
  const cores = chooseCores(
    sides[0].map(({ core }) => core),
    allowedCores(),
  );
  if (!cores) return false;
  const holding = sides.flatMap((threads) =>
    threads.map(({ id }, at) => holdOnCore({ id, core: cores[at] })),
  );
  return (await Promise.all(holding)).every(Boolean);
}
