import { MessageChannel, type MessagePort } from 'node:worker_threads';
import type { AllocatorSubject } from './contract/index.js';

// `ports` runs where `create` did, so the consumer's end can wait here for its thread.
const consumerEnds = new WeakMap<object, MessagePort>();

/** The part of an allocator's adapter that joins one producer to one consumer by a message channel. */
export const overMessagePort: Pick<AllocatorSubject<object>, 'sharing' | 'roles' | 'ports'> = {
  sharing: 'messages',
  roles: [
    {
      name: 'producer',
      operations: ['allocate', 'begin', 'append', 'finalize', 'write', 'read', 'release', 'send'],
      maxThreads: 1,
    },
    { name: 'consumer', operations: ['receive', 'read', 'release', 'releaseAll'], maxThreads: 1 },
  ],
  ports(shared) {
    const waiting = consumerEnds.get(shared);
    if (waiting) return [waiting];
    const { port1, port2 } = new MessageChannel();
    consumerEnds.set(shared, port2);
    return [port1];
  },
};
