// Allocators. Each buffer is filled with a pattern of its own and read back just before its release,
// so live buffers that overlap, or that the allocator itself writes to, show as damage.
//
// Buffers pass between threads through the scratch words:
//
//   [ HELD ] [ state, handle, size ] ...      one triple for each buffer, by its number

import { atomics } from '../../instrument/natives.js';
import { InvalidResult } from '../../workers/fault.js';
import {
  type CallTarget,
  type Checker,
  type Operations,
  type ProgramBuilder,
  pick,
  type Request,
} from '../checker.js';
import type { Steps } from '../maybe-async.js';
import { steps } from '../maybe-async.js';

const HELD = 0;
const STATE = 0;
const HANDLE = 1;
const SIZE = 2;
const LIVE = 1;
const TAKEN = 2;
const MOST_BUFFERS = 47;

const PIECE_BYTES = 8;
const METHODS: Record<string, string> = { extend: 'begin' };

const slotOf = (buffer: number): number => 1 + 3 * (buffer - 1);

/** A sent buffer is known by its bytes alone, so they start with its number and size. */
function byteAt(buffer: number, size: number, index: number): number {
  if (index < 2) return index === 0 ? buffer & 255 : size;
  return Math.imul(buffer * 256 + index, 0x9e3779b1) >>> 24;
}

export function patternOf(buffer: number, size: number): Uint8Array {
  const bytes = new Uint8Array(size);
  for (let index = 0; index < size; index++) bytes[index] = byteAt(buffer, size, index);
  return bytes;
}

/** Reads a byte of every word, since each read is a point at which threads may switch. */
export function* verify(allocator: Operations, handle: unknown, buffer: number, size: number): Steps<void> {
  for (let at = 0; at < size + 3; at += 4) {
    const index = Math.min(at, size - 1);
    const [found, written] = [yield allocator.read(handle, index), byteAt(buffer, size, index)];
    if (found !== written) {
      throw new InvalidResult(
        `found buffer #${buffer} overwritten while it was live: byte ${index} is ${found}, not ${written}`,
      );
    }
  }
}

function* allocate({ operations: allocator }: CallTarget, pattern: Uint8Array): Steps<unknown> {
  const handle = yield allocator.allocate(pattern.length);
  if (handle != null) yield allocator.write(handle, pattern, pattern.length);
  return handle ?? undefined;
}

/** The threads whose extendable buffer found no room, and so is still open. */
const stuckOpen = new WeakSet<CallTarget>();

function* extend(target: CallTarget, pattern: Uint8Array): Steps<unknown> {
  const allocator = target.operations;
  yield allocator.begin();
  let fits = true;
  for (let at = 0; fits && at < pattern.length; at += PIECE_BYTES) {
    const piece = pattern.subarray(at, at + PIECE_BYTES);
    fits = yield allocator.append(piece, piece.length);
  }
  const handle = fits ? yield allocator.finalize() : undefined;
  if (handle == null) stuckOpen.add(target);
  return handle ?? undefined;
}

function* produce(op: string, buffer: number, size: number, target: CallTarget): Steps<unknown> {
  const { operations: allocator, scratch, context } = target;
  if (stuckOpen.has(target)) return undefined;
  const make = op === 'extend' ? extend : allocate;
  const handle =
    atomics.add(scratch, HELD, 1) < context.capacity
      ? yield* make(target, patternOf(buffer, size))
      : undefined;
  if (handle === undefined) atomics.sub(scratch, HELD, 1);
  if (handle === undefined) return handle;
  if (allocator.send) {
    yield allocator.send(handle);
    return 'sent';
  }
  const twin = liveBuffers(scratch).find(
    (other) => scratch[slotOf(other) + HANDLE] === ((handle as number) | 0),
  );
  if (twin)
    throw new InvalidResult(`was given the handle ${handle} for #${buffer}, which #${twin} still has`);
  const slot = slotOf(buffer);
  scratch[slot + HANDLE] = handle as number;
  scratch[slot + SIZE] = (handle as number) < 0 ? -size : size;
  target.handOver('send', buffer);
  atomics.store(scratch, slot + STATE, LIVE);
  return handle;
}

/** Oldest first. */
function liveBuffers(scratch: Int32Array): number[] {
  const live: number[] = [];
  for (let buffer = 1; buffer <= MOST_BUFFERS; buffer++) {
    if (atomics.load(scratch, slotOf(buffer) + STATE) === LIVE) live.push(buffer);
  }
  return live;
}

/** Takes up to `count` live buffers, from the `skip`-th oldest on. */
function claim(scratch: Int32Array, skip: number, count: number): number[] {
  const live = liveBuffers(scratch);
  const from = count === 1 ? skip % live.length : 0;
  return live
    .slice(from, from + count)
    .filter((buffer) => atomics.compareExchange(scratch, slotOf(buffer) + STATE, LIVE, TAKEN) === LIVE);
}

function* release(buffers: number[], together: boolean, target: CallTarget): Steps<unknown> {
  const { operations: allocator, scratch } = target;
  if (buffers.length === 0) return undefined;
  const handles: number[] = [];
  for (const buffer of buffers) {
    target.handOver('receive', buffer);
    const [word, size] = [scratch[slotOf(buffer) + HANDLE], scratch[slotOf(buffer) + SIZE]];
    // The sign of the size tells a negative handle from one above 2^31.
    handles.push(size < 0 ? word : word >>> 0);
    yield* verify(allocator, handles.at(-1), buffer, Math.abs(size));
  }
  if (together) yield allocator.releaseAll(handles, handles.length);
  else yield allocator.release(handles[0]);
  atomics.sub(scratch, HELD, buffers.length);
  return buffers.map((buffer) => `#${buffer}`).join(' ');
}

function* receive({ operations: allocator, scratch }: CallTarget): Steps<unknown> {
  const handle = yield allocator.receive();
  if (handle == null) return undefined;
  const [buffer, size] = [yield allocator.read(handle, 0), yield allocator.read(handle, 1)];
  const known = buffer >= 1 && buffer <= MOST_BUFFERS && size >= 2;
  if (!known || atomics.exchange(scratch, slotOf(buffer) + STATE, TAKEN) === TAKEN) {
    throw new InvalidResult('received a buffer that was never sent, or was received before');
  }
  yield* verify(allocator, handle, buffer, size);
  yield allocator.release(handle);
  atomics.sub(scratch, HELD, 1);
  return `#${buffer}`;
}

function builder(choices: readonly number[], methods: readonly string[]): ProgramBuilder {
  const sends = methods.includes('send');
  const valueSize = pick([8, 16, 64, 24, 200], choices[0]);
  const makers =
    methods.includes('begin') && choices[1] % 2 === 1 ? ['allocate', 'extend'] : ['allocate', 'allocate'];
  const taker = sends ? 'receive' : 'release';
  const takers =
    methods.includes('releaseAll') && !sends && choices[2] % 2 === 1 ? [taker, 'releaseAll'] : [taker, taker];
  let buffers = 0;
  const request = (op: string, a: number, b: number): Request => {
    if (!makers.includes(op) || buffers === MOST_BUFFERS) {
      return op === 'releaseAll'
        ? { op, args: [2 + (b % 2)] }
        : { op: taker, args: sends ? [] : [pick([0, 0, 1, 2], a)] };
    }
    // Buffers of one size reuse each other's room; those of many sizes split and merge it.
    const size = choices[3] % 2 === 0 ? valueSize : Math.max(sends ? 2 : 1, valueSize - (a % valueSize));
    return { op, args: [`#${++buffers}`, size] };
  };
  const capacity = pick([4, 2, 8, 16], choices[4]);
  return {
    operations: (phase) => (phase === 'race' ? [...makers, ...takers] : [...makers, makers[0], ...takers]),
    request,
    readBack() {
      // A damaged free list shows only when it is used.
      const more = Array.from({ length: pick([2, 1, 3], choices[5]) }, () => request('allocate', 0, 0));
      return [...more, ...Array.from({ length: Math.min(buffers, capacity) }, () => request(taker, 0, 0))];
    },
    setup: () => ({ capacity, valueSize, valueType: 'bytes' }),
  };
}

export const allocatorChecker: Checker = {
  prepare: async ({ methods }) => ({
    builder: (choices) => builder(choices, methods),
    methodOf: (op) => METHODS[op] ?? op,
  }),

  perform({ op, args }, target) {
    if (op === 'receive') return steps(receive(target));
    if (op === 'release') return steps(release(claim(target.scratch, args[0] as number, 1), false, target));
    if (op === 'releaseAll') return steps(release(claim(target.scratch, 0, args[0] as number), true, target));
    return steps(produce(op, Number((args[0] as string).slice(1)), args[1] as number, target));
  },

  // Damage ends a run as soon as it is found.
  judge: () => undefined,
};
