// Names for addresses, from the fields of what `create` returned.
import { memoryOf, viewOf } from '../../instrument/view.js';

/** A buffer, or a view of one. */
export interface Region {
  name: string;
  memory: number;
  start: number;
  end: number;
  /** Absent for a buffer and a DataView. */
  elementSize?: number | undefined;
}

/** `shared` has proxies for its views, and its buffers have their numbers. */
export function regionsOf(shared: unknown, name = '', seen = new Set<unknown>()): Region[] {
  if (typeof shared !== 'object' || shared === null || seen.has(shared)) return [];
  seen.add(shared);
  if (shared instanceof SharedArrayBuffer)
    return [{ name: name || 'shared', memory: memoryOf(shared).id, start: 0, end: Infinity }];
  const view = viewOf(shared);
  if (view) {
    const { memory, byteOffset: start, raw } = view;
    const elementSize = raw.BYTES_PER_ELEMENT;
    return [{ name: name || 'shared', memory: memory.id, start, end: start + raw.byteLength, elementSize }];
  }
  if (ArrayBuffer.isView(shared)) return [];
  return Object.entries(shared).flatMap(([key, value]) => {
    const path = Array.isArray(shared) ? `${name || 'shared'}[${key}]` : name ? `${name}.${key}` : key;
    return regionsOf(value, path, seen);
  });
}

/** `counters[3]` or `byte 128 of heap.buffer`, by the smallest region that holds the address. */
export function nameAddress(regions: readonly Region[], memory: number, address: number): string {
  const [region] = regions
    .filter((each) => each.memory === memory && each.start <= address && address < each.end)
    .sort((a, b) => a.end - a.start - (b.end - b.start) || 0);
  if (!region) return `byte ${address} of buffer ${memory}`;
  const { name, start, elementSize } = region;
  return elementSize
    ? `${name}[${Math.floor((address - start) / elementSize)}]`
    : `byte ${address - start} of ${name}`;
}
