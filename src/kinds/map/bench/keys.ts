// The key that stands for each index. Different indexes always give different keys.
import type { MapWorkload } from '../../../scenario/workload.js';

const KEY_MASK = 2 ** 30 - 1;

/** A bijection on 0 .. 2^30-1. The shift breaks up the even spacing, which would flatter a weak hash. */
export function intKey(index: number): number {
  const spread = Math.imul(index, 0x2c9277b5) & KEY_MASK;
  return spread ^ (spread >>> 15);
}

const FOLDERS = ['core', 'editor', 'language-server', 'ui', 'storage', 'network', 'build', 'testing'];

const STYLES: Record<MapWorkload['keyStyle'], (key: number) => string> = {
  id: (key) => `key:${key.toString(16).padStart(8, '0')}`,
  // As long as YCSB's: "user" and a 64-bit hash in decimal.
  ycsb: (key) => `user${String(key).padStart(10, '0')}${String(intKey(key) % 1e9).padStart(9, '0')}`,
  path: (key) =>
    `/workspace/packages/${FOLDERS[key & 7]}/src/${FOLDERS[(key >> 3) & 7]}/file-${key.toString(36)}.ts`,
};

/** The string keys of the first `count` indexes. */
export function stringKeys(count: number, style: MapWorkload['keyStyle'], onProgress: () => void): string[] {
  const scratch = Buffer.alloc(128);
  return Array.from({ length: count }, (_, index) => {
    if (index % 4096 === 0) onProgress();
    // A joined string is a tree of its parts. Decoding makes a flat one, as a key read from input would be.
    return scratch.toString('latin1', 0, scratch.write(STYLES[style](intKey(index)), 'latin1'));
  });
}
