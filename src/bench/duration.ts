// How long a plan will take, roughly.
import type { Cell } from './cells.js';
import type { Task } from './tasks.js';

const START_MS_PER_WORKER = 80;
/** Stands in for a subject's speed, where only a number of operations ends a run. */
const USUAL_RATE = 5e6;

function cellMs(cell: Cell): number {
  const {
    participants,
    threads,
    forks,
    runs,
    warmupMs,
    latencyPass,
    durationMs = Infinity,
    ops = Infinity,
  } = cell;
  const { rate = USUAL_RATE } = cell.params as { rate?: number };
  const runMs = Math.min(durationMs, (1000 * ops) / rate);
  const forkMs = (threads + 1) * START_MS_PER_WORKER + warmupMs;
  return (
    participants.length *
    (forks * forkMs + runs * (latencyPass ? 2 : 1) * (Number.isFinite(runMs) ? runMs : 0))
  );
}

/** In milliseconds. It leaves out the filling of structures. */
export function expectedMs(tasks: readonly (Cell | Task)[]): number {
  return tasks.reduce((sum, task) => sum + ('run' in task ? task.expectedMs : cellMs(task)), 0);
}
