import { Channel, type SharedChannel } from '../../structures/sync/index.js';
import { defineSubject } from '../contract/index.js';

export default defineSubject<SharedChannel>({
  name: 'channel',
  kind: 'queue',
  description: 'Channel: a bounded queue whose calls may wait',
  valueType: 'int',
  create: ({ capacity }) => Channel.create({ capacity }).shared,
  attach(shared, { options }) {
    const channel = Channel.attach(shared);
    const waiting = { put: (value: number) => channel.send(value), take: () => channel.receive() };
    // A run prefers the calls that do not wait.
    if (options.blocking) return waiting;
    return { ...waiting, enqueue: (value) => channel.trySend(value), dequeue: () => channel.tryReceive() };
  },
});
