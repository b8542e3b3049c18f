// A handle takes a thread slot when it first needs one, and gives it back at the end of the turn: before
// the thread returns to its event loop. A busy thread pays for its slot once, and an idle or finished
// worker holds none, whether or not it closed its handles. What lasts longer, such as a guard, is
// given back when the thread exits.

/** Something that holds a slot, and gives it back unless it is in the middle of an operation. */
export interface Lease {
  releaseIfIdle(): void;
}

/** Something that other threads would miss if this one exited with it. */
export interface Holding {
  releaseAtExit(): void;
}

// The set keeps its members' buffers alive, so a long synchronous loop must not grow it without end.
const MOST_LEASES = 64;

// In Node, a tick that a promise's callback asks for runs only when no such callback is left, so a chain of
// `await`s is one turn. Elsewhere nothing runs that late and still before the event loop.
const afterTurn: (work: () => void) => void = globalThis.process?.versions?.node
  ? (work) => globalThis.process.nextTick(work)
  : (work) => queueMicrotask(work);

const leases = new Set<Lease>();
const holdings = new Set<Holding>();
const collected = new FinalizationRegistry<Holding>(forgetAtExit);
let scheduled = false;
let watchingExit = false;
let exiting = false;

/** Asks every lease of this thread to end now. */
export function endIdleLeases(): void {
  for (const lease of leases) endLease(lease);
}

/** Ends a lease before its turn does. */
export function endLease(lease: Lease): void {
  leases.delete(lease);
  lease.releaseIfIdle();
}

/** Ends `lease` at the end of the turn. */
export function endAfterTurn(lease: Lease): void {
  if (leases.size >= MOST_LEASES && !leases.has(lease)) endLease(leases.values().next().value as Lease);
  leases.add(lease);
  if (scheduled) return;
  scheduled = true;
  afterTurn(endTurn);
  if (!watchingExit) watchExit();
}

/** Releases `holding` when this thread exits, unless it is forgotten first. A page has no such moment. */
export function releaseAtExit(holding: Holding): void {
  if (!watchingExit) watchExit();
  if (typeof globalThis.process?.once === 'function') holdings.add(holding);
}

/** As `releaseAtExit`, for as long as something else keeps `holding` alive. */
export function releaseAtExitIfAlive(holding: Holding): void {
  const weak = new WeakRef(holding);
  const proxy = { releaseAtExit: () => weak.deref()?.releaseAtExit() };
  collected.register(holding, proxy);
  releaseAtExit(proxy);
}

export function forgetAtExit(holding: Holding): void {
  holdings.delete(holding);
}

/** Whether the thread is past the last moment at which anything is given back for it. */
export function isExiting(): boolean {
  return exiting;
}

function endTurn(): void {
  scheduled = false;
  endIdleLeases();
  // The program's own listeners may still use what it holds, so ours moves behind them.
  if (holdings.size > 0 && !exiting) watchExit();
}

// `process.exit()` in a Node worker runs no more microtasks.
function watchExit(): void {
  if (watchingExit) globalThis.process?.off?.('exit', exit);
  globalThis.process?.once?.('exit', exit);
  watchingExit = true;
}

function exit(): void {
  exiting = true;
  endIdleLeases();
  for (const holding of holdings) holding.releaseAtExit();
}
