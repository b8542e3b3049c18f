import { defineSubject, type MapKey, type MapValue } from '../contract/index.js';

class PrivateMap {
  private readonly map = new Map<MapKey, MapValue>();

  get size(): number {
    return this.map.size;
  }

  get(key: MapKey): MapValue | undefined {
    return this.map.get(key);
  }

  // Not `insert` and `remove`: returning the previous value would cost a second lookup.
  set(key: MapKey, value: MapValue): void {
    this.map.set(key, value);
  }

  delete(key: MapKey): boolean {
    return this.map.delete(key);
  }

  update(key: MapKey, change: (value: MapValue) => MapValue): MapValue | undefined {
    const previous = this.map.get(key);
    if (previous === undefined) return undefined;
    const next = change(previous);
    this.map.set(key, next);
    return next;
  }
}

export default defineSubject({
  name: 'private-map',
  kind: 'map',
  description: 'A plain Map in each thread: a reference, not shared',
  sharing: 'none',
  create: () => undefined,
  attach: () => new PrivateMap(),
});
