// Small blocks come in steps of 8 bytes up to 64, then in four sizes to each doubling.

export const LARGEST_CLASS_BYTES = 6144;

/** The smallest class that holds `bytes`. */
export function classOf(bytes: number): number {
  if (bytes <= 64) return bytes <= 8 ? 0 : (bytes - 1) >> 3;
  const power = 31 - Math.clz32(bytes - 1);
  return 4 * power - 20 + ((bytes - 1) >> (power - 2));
}

/** The usable bytes of a block of this class. */
export function bytesOfClass(sizeClass: number): number {
  return sizeClass < 8 ? (sizeClass + 1) << 3 : (5 + (sizeClass & 3)) << (2 + (sizeClass >> 2));
}
