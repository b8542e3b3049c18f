import { receiveMessageOnPort } from 'node:worker_threads';
import type { SharedRing } from '../../structures/ring/index.js';
import { type AllocatorOperations, defineSubject } from '../contract/index.js';
import { overMessagePort } from '../message-port.js';
import ring from './ring.js';

export default defineSubject<SharedRing>({
  name: 'ring-post-message',
  kind: 'allocator',
  description: 'RingAllocator, with each offset sent by postMessage',
  onlyByName: true,
  ...overMessagePort,
  create: ring.create,
  attach(shared, context): AllocatorOperations {
    const [port] = context.ports;
    return {
      ...(ring.attach(shared, context) as AllocatorOperations),
      send: (offset) => port.postMessage(offset),
      receive: () => receiveMessageOnPort(port)?.message,
      close: () => port.close(),
    };
  },
});
