// A callback that runs under a lock would wait for itself if it used the same map. The maps whose
// callbacks are running are listed for the whole thread, since any of its handles could be used.
import { ReentryError } from '../../errors.js';

const running: string[] = [];

/** Call it before user code runs under a lock of the map `id`, with `leaveCallback` in a `finally`. */
export function enterCallback(id: string): void {
  running.push(id);
}

export function leaveCallback(): void {
  running.pop();
}

/** Throws if this thread is inside a callback of the map `id`. */
export function refuseReentry(id: string): void {
  if (running.length !== 0 && running.includes(id)) {
    throw new ReentryError(
      'a callback of a locked map cannot use that map. Do it after the call, or use a `LockFreeMap`.',
    );
  }
}
