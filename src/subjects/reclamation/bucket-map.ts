// A fixed table of copy-on-write buckets. Its root is an array of pointers, 0 for an empty bucket:
//
//   bucket: [ entries ][ key ][ value ][ key ][ value ] ...
//
// Plain accesses to a bucket are enough: it is written before the CAS that publishes it, and never again.
import { hashInteger } from '../../structures/maps/hash.js';
import { type Reader, type Scheme, unpoisoned } from './scheme.js';

const FIRST_KEY = 1;

/** A lock-free map of integers in which every read protects one block and every write retires one. */
export class BucketMap {
  private readonly words: Int32Array;
  private readonly reader: Reader;

  /** `buckets` is a power of two. */
  constructor(
    private readonly scheme: Scheme,
    private readonly root: number,
    private readonly buckets: number,
    private readonly seed: number,
  ) {
    this.words = scheme.heap.words;
    this.reader = scheme.reader();
  }

  get(key: number): number | undefined {
    // Takes effect here.
    const value = this.find(this.reader.protect(this.linkOf(key)), key);
    this.reader.finish();
    return value;
  }

  insert(key: number, value: number): number | undefined {
    return this.write(key, value, true);
  }

  replace(key: number, value: number): number | undefined {
    return this.write(key, value, false);
  }

  remove(key: number): number | undefined {
    return this.write(key, undefined, false);
  }

  hold(key: number): () => void {
    const reader = this.scheme.reader();
    const bucket = reader.protect(this.linkOf(key));
    const value = this.find(bucket, key);
    return () => {
      if (this.find(bucket, key) !== value) throw new Error('a bucket was reused while a reader held it');
      reader.release();
      this.scheme.catchUp();
    };
  }

  stats() {
    return this.scheme.stats();
  }

  recover(thread: number): void {
    this.scheme.recover(thread);
  }

  close(): void {
    this.scheme.close();
  }

  private linkOf(key: number): number {
    return this.root + 4 * (hashInteger(key, this.seed) & (this.buckets - 1));
  }

  private entriesIn(bucket: number): number {
    return bucket === 0 ? 0 : unpoisoned(this.words[bucket >> 2]);
  }

  private find(bucket: number, key: number): number | undefined {
    const { words } = this;
    for (let at = (bucket >> 2) + FIRST_KEY, left = this.entriesIn(bucket); left > 0; at += 2, left--) {
      if (words[at] === key) return unpoisoned(words[at + 1]);
    }
    return undefined;
  }

  private write(key: number, value: number | undefined, mayAdd: boolean): number | undefined {
    const { reader, scheme } = this;
    const link = this.linkOf(key);
    for (;;) {
      // A write that finds nothing to change takes effect here.
      const bucket = reader.protect(link);
      const previous = this.find(bucket, key);
      if (previous === undefined && !mayAdd) {
        reader.finish();
        return undefined;
      }
      const copy = this.copy(bucket, key, value, previous === undefined ? 0 : 1);
      // Takes effect here. A protected bucket is not reused, so it cannot have left and come back.
      if (Atomics.compareExchange(this.words, link >> 2, bucket, copy) === bucket) {
        if (bucket !== 0) scheme.retire(bucket);
        reader.finish();
        return previous;
      }
      if (copy !== 0) scheme.heap.free(copy);
    }
  }

  /** A new bucket without the key's `dropped` entry, and with `value` if there is one. 0 if that is empty. */
  private copy(bucket: number, key: number, value: number | undefined, dropped: number): number {
    const { words } = this;
    const before = this.entriesIn(bucket);
    const entries = before - dropped + (value === undefined ? 0 : 1);
    if (entries === 0) return 0;
    const copy = this.scheme.heap.allocate(4 * (FIRST_KEY + 2 * entries));
    let to = copy >> 2;
    words[to++] = entries;
    for (let from = (bucket >> 2) + FIRST_KEY, left = before; left > 0; from += 2, left--) {
      if (words[from] === key) continue;
      words[to++] = words[from];
      words[to++] = words[from + 1];
    }
    if (value !== undefined) {
      words[to++] = key;
      words[to] = value;
    }
    return copy;
  }
}
