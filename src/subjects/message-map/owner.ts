// The thread that owns the Map. It answers one request at a time, until it is terminated.
import { isDeepStrictEqual } from 'node:util';
import { parentPort, receiveMessageOnPort, workerData } from 'node:worker_threads';
import type { MapKey, MapValue } from '../contract/index.js';
import {
  ANSWERED,
  ASKED,
  DOORBELL,
  HOLDING,
  type OwnerData,
  type Request,
  turnOf,
  waitWhile,
} from './protocol.js';

const { signals, ports } = workerData as OwnerData;
const map = new Map<MapKey, MapValue>();

/** For each thread, the key that it was lent for an update. */
const lent: (MapKey | undefined)[] = ports.map(() => undefined);

/** Waits for the end of the thread's update, if it has begun one, and stores the new value. */
function takeBack(thread: number): void {
  const key = lent[thread];
  if (key === undefined) return;
  waitWhile(signals, turnOf(thread), HOLDING);
  const next = receiveMessageOnPort(ports[thread])?.message;
  if (next !== undefined) map.set(key, next);
  lent[thread] = undefined;
}

function current(key: MapKey): MapValue | undefined {
  const holder = lent.indexOf(key);
  if (holder >= 0) takeBack(holder);
  return map.get(key);
}

function answer(request: Request, thread: number): unknown {
  if (request[0] === 'size') return map.size;
  if (request[0] === 'extend') {
    for (const holder of ports.keys()) takeBack(holder);
    for (const [key, value] of request[1]) map.set(key, value);
    return undefined;
  }
  const key = request[1];
  const previous = current(key);
  switch (request[0]) {
    case 'get':
      return previous;
    case 'update':
      if (previous !== undefined) lent[thread] = key;
      return previous;
    case 'remove':
      map.delete(key);
      return previous;
    case 'insert':
    case 'replace':
      if (request[0] === 'insert' || previous !== undefined) map.set(key, request[2]);
      return previous;
    case 'compareAndSet': {
      const matches = isDeepStrictEqual(previous, request[2]);
      if (matches) map.set(key, request[3]);
      return matches;
    }
  }
}

parentPort?.postMessage('ready');
for (;;) {
  const rung = Atomics.load(signals, DOORBELL);
  for (let thread = 0; thread < ports.length; thread++) {
    const turn = turnOf(thread);
    if (Atomics.load(signals, turn) !== ASKED) continue;
    takeBack(thread);
    ports[thread].postMessage(answer(receiveMessageOnPort(ports[thread])?.message, thread));
    Atomics.store(signals, turn, lent[thread] === undefined ? ANSWERED : HOLDING);
    Atomics.notify(signals, turn);
  }
  waitWhile(signals, DOORBELL, rung);
}
