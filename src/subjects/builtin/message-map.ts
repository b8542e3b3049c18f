// What Node programs do today to share a Map: one thread owns it, and the others send it messages.
import { once } from 'node:events';
import { MessageChannel, Worker } from 'node:worker_threads';
import { defineSubject } from '../contract/index.js';
import { MessageMapClient } from '../message-map/client.js';
import { createSignals, type OwnerData } from '../message-map/protocol.js';

const OWNER = new URL('../message-map/owner.js', import.meta.url);

// What cannot be cloned stays on the thread that ran `create`.
const owners = new WeakMap<Int32Array, { worker: Worker; channels: MessageChannel[] }>();

export default defineSubject<Int32Array>({
  name: 'message-map',
  kind: 'map',
  description: 'A plain Map in an owner thread, behind message ports',
  sharing: 'messages',

  async create({ threads }) {
    const signals = createSignals(threads);
    const channels = Array.from({ length: threads }, () => new MessageChannel());
    const ports = channels.map(({ port1 }) => port1);
    const workerData: OwnerData = { signals, ports };
    const worker = new Worker(OWNER, { workerData, transferList: ports, execArgv: [] });
    owners.set(signals, { worker, channels });
    await once(worker, 'message');
    return signals;
  },

  ports: (signals, { thread }) =>
    owners
      .get(signals)
      ?.channels.slice(thread, thread + 1)
      .map(({ port2 }) => port2) ?? [],

  attach: (signals, { thread, ports }) => new MessageMapClient(signals, thread, ports[0]),

  async destroy(signals) {
    await owners.get(signals)?.worker.terminate();
  },
});
