import { receiveMessageOnPort } from 'node:worker_threads';
import { type AllocatorOperations, defineSubject } from '../contract/index.js';
import { overMessagePort } from '../message-port.js';

/** The first room of an extendable buffer, which then doubles. */
const FIRST_CAPACITY = 64;

/** A buffer of its own, outside Node's pool so that it can be transferred, and not cleared. */
const fresh = (size: number): Uint8Array => Buffer.allocUnsafeSlow(size);

function copy(target: Uint8Array, at: number, source: Uint8Array, length: number): void {
  target.set(length === source.length ? source : source.subarray(0, length), at);
}

export default defineSubject<object, Uint8Array>({
  name: 'post-message',
  kind: 'allocator',
  description:
    'a fresh buffer for each message, transferred with postMessage and left to the garbage collector',
  ...overMessagePort,
  create: () => ({}),
  attach(_, { ports: [port] }): AllocatorOperations<Uint8Array> {
    let open = fresh(0);
    let used = 0;
    return {
      allocate: fresh,
      write: (buffer, source, length) => copy(buffer, 0, source, length),
      read: (buffer, index) => buffer[index],
      release() {},
      releaseAll() {},
      begin() {
        open = fresh(FIRST_CAPACITY);
        used = 0;
      },
      append(source, length) {
        if (used + length > open.length) {
          const larger = fresh(Math.max(2 * open.length, used + length));
          larger.set(open);
          open = larger;
        }
        copy(open, used, source, length);
        used += length;
        return true;
      },
      finalize: () => open,
      // A bare ArrayBuffer is cheaper to serialise than a view of it.
      send: ({ buffer }) => port.postMessage(buffer, [buffer as ArrayBuffer]),
      receive() {
        const received = receiveMessageOnPort(port);
        return received && new Uint8Array(received.message);
      },
      close: () => port.close(),
    };
  },
});
