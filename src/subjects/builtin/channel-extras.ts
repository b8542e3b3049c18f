import fc from 'fast-check';
import { Channel, ChannelClosedError, type SharedChannel } from '../../structures/sync/index.js';
import { defineSubject } from '../contract/index.js';

/** Small enough that a short program fills the channel and starts a second lap. */
const CAPACITY = 2;

class BoundedQueue {
  items: number[] = [];
  closed = false;

  trySend(value: number): boolean | 'closed' {
    if (this.closed) return 'closed';
    return this.items.length < CAPACITY && this.items.push(value) > 0;
  }

  send(value: number): boolean | 'closed' {
    return this.trySend(value);
  }

  tryReceive(): number | undefined {
    return this.items.shift();
  }

  receive(): number | undefined {
    return this.tryReceive();
  }

  size(): number {
    return this.items.length;
  }

  // An operation named `close` would be taken for the end of a thread.
  shut(): boolean {
    const first = !this.closed;
    this.closed = true;
    return first;
  }
}

function unlessClosed(send: () => boolean): boolean | 'closed' {
  try {
    return send();
  } catch (thrown) {
    if (thrown instanceof ChannelClosedError) return 'closed';
    throw thrown;
  }
}

const value = fc.tuple(fc.integer({ min: 1, max: 99 }));
const none = fc.tuple();

export default defineSubject<SharedChannel>({
  name: 'channel-extras',
  kind: 'custom',
  description: 'Channel, with size and close',
  onlyByName: true,
  model: BoundedQueue,
  operations: { trySend: value, send: value, tryReceive: none, receive: none, size: none, shut: none },
  waitsUntil: {
    send: ({ items, closed }: BoundedQueue) => closed || items.length < CAPACITY,
    receive: ({ items, closed }: BoundedQueue) => closed || items.length > 0,
  },
  create: () => Channel.create({ capacity: CAPACITY }).shared,
  attach(shared) {
    const channel = Channel.attach(shared);
    return {
      trySend: (value: number) => unlessClosed(() => channel.trySend(value)),
      send: (value: number) => unlessClosed(() => channel.send(value)),
      tryReceive: () => channel.tryReceive(),
      receive: () => channel.receive(),
      size: () => channel.size,
      shut: () => channel.close(),
    };
  },
});
