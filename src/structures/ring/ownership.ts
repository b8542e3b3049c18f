// Gives a ring up for an owner that can no longer call `disown`: its thread exits, or its handle is collected.
import { releaseAtExit } from '../memory/turn.js';
import type { Cursor } from './cursor.js';

// A cursor keeps its ring alive, and a long synchronous loop runs no finalizer, so the set is bounded.
const MOST_RINGS = 256;

const cursors = new Set<Cursor>();
const collected = new FinalizationRegistry(disown);
const all = { releaseAtExit: () => cursors.forEach(disown) };

/** Claims the ring for `handle`, whose cursor this is. Throws `RingOwnerError`. */
export function own(handle: object, cursor: Cursor): void {
  cursor.own();
  if (cursors.size >= MOST_RINGS) forget(cursors.values().next().value as Cursor);
  cursors.add(cursor);
  collected.register(handle, cursor, cursor);
  releaseAtExit(all);
}

export function disown(cursor: Cursor): void {
  forget(cursor);
  cursor.disown();
}

function forget(cursor: Cursor): void {
  if (cursors.delete(cursor)) collected.unregister(cursor);
}
