// What the threads of a soak run tell the main thread while they are busy, frozen or dead.
//
//   [ HALT ][ VICTIM ][ frozen key ][ contested ] ... [ thread 0 ][ thread 1 ] ... [ sites ][ stack ]
//
//   thread:  [ reads ][ writes ][ refusals ] on a cache line of its own, written only by its thread
//   site:  [ hash ][ freezes ][ kills ], by open addressing; written only by the victim
//   stack: where the victim stands, in UTF-8, padded with zeros
//
// The views and atomics are the native ones, so that the victim is never frozen in the harness.
import { atomics, NativeInt32Array, NativeUint8Array } from '../instrument/natives.js';

export const MOST_SOAK_THREADS = 16;

export enum Word {
  /** Ends every open-ended round. */
  Halt = 0,
  Victim = 32,
  /** The key of the operation that was frozen, and whether the others may write it. */
  FrozenKey,
  Contested,
  /** Distinct access sites: seen, frozen, and frozen by a kill. */
  Sites,
  SitesFrozen,
  SitesKilled,
  /** Goes up when the frozen victim is killed. */
  Kills,
}

export enum Victim {
  Running,
  Frozen,
  Free,
  /** Free, and the others need not finish their probes. */
  Excused,
}

export enum Count {
  Reads,
  Writes,
  /** Calls that returned at once with "no room" or "nothing there". */
  Refusals,
}

export enum Site {
  Freezes = 1,
  Kills,
}

const LINE = 32;
const COUNTS = 2 * LINE;
const SITES = COUNTS + MOST_SOAK_THREADS * LINE;
const MOST_SITES = 1 << 14;
const SITE_WORDS = 3;
const STACK_AT = 4 * (SITES + MOST_SITES * SITE_WORDS);
const STACK_BYTES = 4096;

export class SoakStatus {
  readonly words: Int32Array;
  private readonly text: Uint8Array;

  constructor(readonly buffer = new SharedArrayBuffer(STACK_AT + STACK_BYTES)) {
    this.words = new NativeInt32Array(buffer);
    this.text = new NativeUint8Array(buffer, STACK_AT);
  }

  get(word: Word): number {
    return atomics.load(this.words, word);
  }

  set(word: Word, value: number): void {
    atomics.store(this.words, word, value);
    atomics.notify(this.words, word);
  }

  /** The index of one of a thread's counts, which run modulo 2^32. */
  countAt(thread: number, count: Count): number {
    return COUNTS + thread * LINE + count;
  }

  /** One count of all threads together, modulo 2^32. */
  total(count: Count): number {
    let sum = 0;
    for (let thread = 0; thread < MOST_SOAK_THREADS; thread++)
      sum += atomics.load(this.words, this.countAt(thread, count));
    return sum >>> 0;
  }

  /** The index of a site's record. Once the table is half full, new sites share the records of others. */
  siteAt(hash: number): number {
    const { words } = this;
    for (let slot = hash >>> 8; ; slot++) {
      const at = SITES + (slot % MOST_SITES) * SITE_WORDS;
      if (words[at] === (hash | 1)) return at;
      if (words[at] !== 0) continue;
      if (words[Word.Sites] < MOST_SITES / 2) {
        words[at] = hash | 1;
        words[Word.Sites]++;
      }
      return at;
    }
  }

  get stack(): string {
    return Buffer.from(this.text).toString().replace(/\0+$/, '');
  }

  set stack(frames: string) {
    this.text.fill(0).set(Buffer.from(frames).subarray(0, STACK_BYTES));
  }
}
