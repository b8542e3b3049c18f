// The thread that owns the Map. It answers one request at a time, until it is terminated.
import { parentPort, receiveMessageOnPort, workerData } from 'node:worker_threads';
import type { MapKey, MapValue } from '../contract/index.js';
import { ANSWERED, ASKED, DOORBELL, type OwnerData, type Request, turnOf, waitWhile } from './protocol.js';

const { signals, ports } = workerData as OwnerData;
const map = new Map<MapKey, MapValue>();

function answer(request: Request): unknown {
  if (request[0] === 'size') return map.size;
  if (request[0] === 'extend') {
    for (const [key, value] of request[1]) map.set(key, value);
    return undefined;
  }
  const key = request[1];
  const previous = map.get(key);
  switch (request[0]) {
    case 'get':
      return previous;
    case 'remove':
      map.delete(key);
      return previous;
    case 'insert':
    case 'replace':
      if (request[0] === 'insert' || previous !== undefined) map.set(key, request[2]);
      return previous;
    case 'compareAndSet': {
      const matches = isEqual(previous, request[2]);
      if (matches) map.set(key, request[3]);
      return matches;
    }
  }
}

function isEqual(a: MapValue | undefined, b: MapValue): boolean {
  return typeof a === 'object' && typeof b === 'object' ? Buffer.compare(a, b) === 0 : a === b;
}

parentPort?.postMessage('ready');
for (;;) {
  const rung = Atomics.load(signals, DOORBELL);
  for (let thread = 0; thread < ports.length; thread++) {
    const turn = turnOf(thread);
    if (Atomics.load(signals, turn) !== ASKED) continue;
    ports[thread].postMessage(answer(receiveMessageOnPort(ports[thread])?.message));
    Atomics.store(signals, turn, ANSWERED);
    Atomics.notify(signals, turn);
  }
  waitWhile(signals, DOORBELL, rung);
}
