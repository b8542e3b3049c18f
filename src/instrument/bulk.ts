// A copy of many elements is not atomic, so it is made in a few pieces, each an access of its own.
import { NativeUint8Array } from './natives.js';
import { Access, observer } from './observer.js';
import type { SharedView } from './view.js';

const MOST_PIECES = 4;
const copy = Uint8Array.prototype.set;

/** Announces the elements `from .. to` piece by piece, and calls `move` with each piece's byte range. */
function inPieces(
  kind: Access,
  view: SharedView,
  from: number,
  to: number,
  move: (shared: Uint8Array, done: number) => void,
): void {
  const size = Math.ceil((to - from) / MOST_PIECES);
  for (let at = from; at < to; at += size) {
    const count = Math.min(size, to - at);
    observer?.access(kind, view, at, count);
    const shared = new NativeUint8Array(view.memory.buffer, view.addressOf(at), count * view.elementSize);
    move(shared, (at - from) * view.elementSize);
  }
}

/** A private copy of the elements `from .. to`. */
export function readRange(view: SharedView, from: number, to: number): ArrayBuffer {
  const bytes = new NativeUint8Array(Math.max(0, to - from) * view.elementSize);
  inPieces(Access.Read, view, from, to, (shared, done) => copy.call(bytes, shared, done));
  return bytes.buffer;
}

/** Writes the bytes of `source`, a private array, from the element `from` on. */
export function writeRange(view: SharedView, from: number, source: ArrayBufferView): void {
  inPieces(Access.Write, view, from, from + source.byteLength / view.elementSize, (shared, done) =>
    copy.call(shared, new NativeUint8Array(source.buffer, source.byteOffset + done, shared.length)),
  );
}

/** An index as `slice` reads it: from the end if negative, and never outside the array. */
export function clampIndex(written: unknown, length: number, missing: number): number {
  if (written === undefined) return missing;
  const index = Math.trunc(Number(written)) || 0;
  return index < 0 ? Math.max(0, length + index) : Math.min(index, length);
}
