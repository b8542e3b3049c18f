// The racy queue is sound while each end has one thread.
import racy from './plain-access-race.mjs';

export default {
  ...racy,
  name: 'spsc',
  roles: ['enqueue', 'dequeue'].map((op) => ({ name: op, operations: [op], maxThreads: 1 })),
};
