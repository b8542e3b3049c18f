// The key that stands for each index. Different indexes always give different keys.
import type { MapWorkload } from '../../../scenario/workload.js';

const KEY_MASK = 2 ** 30 - 1;

/** A bijection on 0 .. 2^30-1. The shift breaks up the even spacing, which would flatter a weak hash. */
export function intKey(index: number): number {
  const spread = Math.imul(index, 0x2c9277b5) & KEY_MASK;
  return spread ^ (spread >>> 15);
}

const FOLDERS = ['core', 'editor', 'language-server', 'ui', 'storage', 'network', 'build', 'testing'];

/** A key is its style's prefix, and then what `rest` makes of an integer key. */
const STYLES: Record<MapWorkload['keyStyle'], { prefix: string; rest(key: number): string }> = {
  id: { prefix: 'key:', rest: (key) => key.toString(16).padStart(8, '0') },
  // As long as YCSB's: "user" and a 64-bit hash in decimal.
  ycsb: {
    prefix: 'user',
    rest: (key) => `${String(key).padStart(10, '0')}${String(intKey(key) % 1e9).padStart(9, '0')}`,
  },
  path: {
    prefix: '/workspace/packages/',
    rest: (key) => `${FOLDERS[key & 7]}/src/${FOLDERS[(key >> 3) & 7]}/file-${key.toString(36)}.ts`,
  },
};

/**
 * Gives the string key of each of the first `count` indexes. With `freshKeys` each call joins two parts into a
 * new string, which has no hash yet. That is the cheapest way to build one, so it hides least of a map's cost.
 */
export function stringKeys(
  count: number,
  { keyStyle, freshKeys }: Pick<MapWorkload, 'keyStyle' | 'freshKeys'>,
  onProgress: () => void,
): (index: number) => string {
  const { prefix, rest } = STYLES[keyStyle];
  const scratch = Buffer.alloc(128);
  const strings = Array.from({ length: count }, (_, index) => {
    if (index % 4096 === 0) onProgress();
    const text = (freshKeys ? '' : prefix) + rest(intKey(index));
    // A joined string is a tree of its parts. Decoding makes a flat one, as a key read from input would be.
    return scratch.toString('latin1', 0, scratch.write(text, 'latin1'));
  });
  return freshKeys ? (index) => prefix + strings[index] : (index) => strings[index];
}
