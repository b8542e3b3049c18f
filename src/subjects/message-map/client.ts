import { type MessagePort, receiveMessageOnPort } from 'node:worker_threads';
import type { MapKey, MapOperations, MapValue } from '../contract/index.js';
import { ANSWERED, ASKED, DOORBELL, type Request, turnOf, waitWhile } from './protocol.js';

const ENTRIES_PER_MESSAGE = 1024;

/** One thread's operations. Each sends a request, and blocks until the reply is there. */
export class MessageMapClient implements MapOperations {
  private readonly turn: number;

  constructor(
    private readonly signals: Int32Array,
    thread: number,
    private readonly port: MessagePort,
  ) {
    this.turn = turnOf(thread);
  }

  get(key: MapKey): MapValue | undefined {
    return this.ask(['get', key]);
  }

  insert(key: MapKey, value: MapValue): MapValue | undefined {
    return this.ask(['insert', key, value]);
  }

  replace(key: MapKey, value: MapValue): MapValue | undefined {
    return this.ask(['replace', key, value]);
  }

  remove(key: MapKey): MapValue | undefined {
    return this.ask(['remove', key]);
  }

  update(key: MapKey, change: (value: MapValue) => MapValue): MapValue | undefined {
    const previous = this.ask<MapValue | undefined>(['update', key]);
    if (previous === undefined) return undefined;
    try {
      const next = change(previous);
      this.giveBack(next);
      return next;
    } catch (error) {
      this.giveBack(undefined);
      throw error;
    }
  }

  compareAndSet(key: MapKey, expected: MapValue, next: MapValue): boolean {
    return this.ask(['compareAndSet', key, expected, next]);
  }

  size(): number {
    return this.ask(['size']);
  }

  extend(entries: Iterable<[MapKey, MapValue]>): void {
    const group: [MapKey, MapValue][] = [];
    for (const entry of entries) {
      if (group.push(entry) === ENTRIES_PER_MESSAGE) this.ask(['extend', group.splice(0)]);
    }
    this.ask(['extend', group]);
  }

  close(): void {
    this.port.close();
  }

  /** Ends an update. Without a value, the old one stays. */
  private giveBack(next: MapValue | undefined): void {
    this.port.postMessage(next);
    Atomics.store(this.signals, this.turn, ANSWERED);
    Atomics.notify(this.signals, this.turn);
  }

  private ask<Reply>(request: Request): Reply {
    const { signals, turn, port } = this;
    port.postMessage(request);
    Atomics.store(signals, turn, ASKED);
    Atomics.add(signals, DOORBELL, 1);
    Atomics.notify(signals, DOORBELL);
    waitWhile(signals, turn, ASKED);
    return receiveMessageOnPort(port)?.message;
  }
}
