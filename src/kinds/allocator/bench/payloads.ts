import { Random } from '../../../base/random.js';

/** An extendable buffer is written in pieces of this size. */
export const CHUNK = 64;

/** Too many lengths for a branch predictor to learn, and few enough to stay in the cache. */
const LENGTHS = 2 ** 14;
/** The random bytes repeat after this many chunks. */
const PERIOD = 256;

/**
 * What each buffer of a round holds, by its number. Both threads make it from the seed, before the
 * clock starts, so the consumer knows what to expect.
 */
export class Payloads {
  private readonly lengths = new Int32Array(LENGTHS);
  /** The chunk of `pool` at which each buffer's bytes start. */
  private readonly starts = new Uint8Array(LENGTHS);
  private readonly pool: Uint8Array;
  private readonly sources: Uint8Array[] = [];
  private readonly chunks: Uint8Array[] = [];

  /** With `full`, every buffer is filled to its end. */
  constructor(seed: number, bufferSize: number, full: boolean) {
    const random = new Random(seed);
    for (let at = 0; at < LENGTHS; at++) {
      this.lengths[at] = full ? bufferSize : 1 + random.below(bufferSize);
      this.starts[at] = random.below(PERIOD);
    }
    // No byte is 0, so memory that was never written cannot pass.
    const period = Uint8Array.from({ length: PERIOD * CHUNK }, () => 1 + random.below(255));
    this.pool = new Uint8Array(period.length + bufferSize);
    Buffer.from(this.pool.buffer).fill(period);
    for (let start = 0; start < period.length; start += CHUNK) {
      this.sources.push(this.pool.subarray(start, start + bufferSize));
      this.chunks.push(this.pool.subarray(start, start + CHUNK));
    }
  }

  /** From 1 to the buffer size. */
  length(buffer: number): number {
    return this.lengths[buffer & (LENGTHS - 1)];
  }

  /** An array that starts with the buffer's bytes. */
  source(buffer: number): Uint8Array {
    return this.sources[this.starts[buffer & (LENGTHS - 1)]];
  }

  /** The piece of `source` that starts at `index`, a multiple of `CHUNK`. */
  chunk(buffer: number, index: number): Uint8Array {
    return this.chunks[(this.starts[buffer & (LENGTHS - 1)] + (index >> 6)) & (PERIOD - 1)];
  }

  byte(buffer: number, index: number): number {
    return this.pool[this.starts[buffer & (LENGTHS - 1)] * CHUNK + index];
  }
}
