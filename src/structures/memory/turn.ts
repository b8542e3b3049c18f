// A handle takes a thread slot when it first needs one, and gives it back when the thread's current
// run of synchronous code ends. A busy thread pays for its slot once, and an idle or finished
// worker holds none, whether or not it closed its handles.

/** Something that holds a slot, and gives it back unless it is in the middle of an operation. */
export interface Lease {
  releaseIfIdle(): void;
}

// The set keeps its members' buffers alive, so a long synchronous loop must not grow it without end.
const MOST_LEASES = 64;

const leases = new Set<Lease>();
let scheduled = false;
let watchingExit = false;

/** Asks every lease of this thread to end now. */
export function endIdleLeases(): void {
  for (const lease of [...leases]) end(lease);
}

function end(lease: Lease): void {
  leases.delete(lease);
  lease.releaseIfIdle();
}

/** Ends `lease` after the current run of synchronous code. */
export function endAfterTurn(lease: Lease): void {
  if (leases.size >= MOST_LEASES && !leases.has(lease)) end(leases.values().next().value as Lease);
  leases.add(lease);
  if (scheduled) return;
  scheduled = true;
  queueMicrotask(() => {
    scheduled = false;
    endIdleLeases();
  });
  // `process.exit()` in a Node worker runs no more microtasks.
  if (!watchingExit) globalThis.process?.once?.('exit', endIdleLeases);
  watchingExit = true;
}
