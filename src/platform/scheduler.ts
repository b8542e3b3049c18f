// What the system's scheduler tells of a thread, and holding a thread on a core. Only Linux offers either.
import { readFileSync, readlinkSync } from 'node:fs';
import { sharedNow } from './clock.js';

/** A stretch of one thread's time, on the clock that threads share. */
export interface Span {
  start: number;
  end: number;
  /** The part in which it was ready to run and had no core. 0 where the system does not tell. */
  waitedMs: number;
}

/** A thread as the system knows it, and the core that it ran on last. */
export interface Placement {
  id: number;
  core: number;
}

/** In /proc's `stat`, counted from the field after the command's name. */
const CORE_FIELD = 36;
const TASKSET_TIMEOUT_MS = 5000;

function orNothing<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch {
    return undefined;
  }
}

const aboutThread = (file: string) => readFileSync(`/proc/thread-self/${file}`, 'latin1');

/** The nanoseconds for which this thread has run, and has waited for a core. */
export function scheduledNs(): { running: number; waiting: number } | undefined {
  return orNothing(() => {
    const [running, waiting] = aboutThread('schedstat').split(' ').map(Number);
    return { running, waiting };
  });
}

/** Starts a span on this thread. The function that it returns ends it. */
export function startSpan(): () => Span {
  const before = scheduledNs()?.waiting;
  const start = sharedNow();
  return () => {
    const end = sharedNow();
    const waitedMs = before === undefined ? 0 : ((scheduledNs()?.waiting ?? before) - before) / 1e6;
    // The two readings lie just outside the span, and a longer wait than the span was not in it.
    return { start, end, waitedMs: waitedMs < end - start ? waitedMs : 0 };
  };
}

export function placement(): Placement | undefined {
  return orNothing(() => {
    const [process, , id] = readlinkSync('/proc/thread-self').split('/').map(Number);
    // A /proc of another namespace has other numbers, which here would name other programs' threads.
    if (process !== globalThis.process.pid) return undefined;
    const stat = aboutThread('stat');
    return { id, core: Number(stat.slice(stat.lastIndexOf(')') + 2).split(' ')[CORE_FIELD]) };
  });
}

/** The numbers of the cores that this thread may use. */
export function allowedCores(): number[] {
  const ranges = orNothing(() => /^Cpus_allowed_list:\s*(\S+)/m.exec(aboutThread('status'))?.[1].split(','));
  return (ranges ?? []).flatMap((range) => {
    const [first, last = first] = range.split('-').map(Number);
    return Array.from({ length: last - first + 1 }, (_, at) => first + at);
  });
}

/** Keeps a thread of this process on one core for the rest of its life. Node has no call for that, so it takes `taskset`. */
export async function holdOnCore({ id, core }: Placement): Promise<boolean> {
  const { execFile } = await import('node:child_process');
  const options = { timeout: TASKSET_TIMEOUT_MS };
  return new Promise<boolean>((resolve) =>
    execFile('taskset', ['-pc', `${core}`, `${id}`], options, (error) => resolve(!error)),
  ).catch(() => false);
}
