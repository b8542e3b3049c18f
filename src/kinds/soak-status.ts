// What the threads of a soak run tell the main thread while they are busy, frozen or dead.
//
//   [ HALT ][ VICTIM ][ struck key ][ contested ] ... [ lane 0 ][ lane 1 ] ... [ sites ][ stack ]
//
//   lane:  [ reads ][ writes ][ refusals ] on a cache line of its own, written only by its thread
//   site:  [ hash ][ strikes ][ kills ], by open addressing; written only by the victim
//   stack: where the victim stands, in UTF-8, padded with zeros
//
// The views and atomics are the native ones, so that the victim is never struck in the harness.
import { atomics, NativeInt32Array, NativeUint8Array } from '../instrument/natives.js';

export const MOST_LANES = 16;

export enum Word {
  /** Ends every open-ended stint. */
  Halt = 0,
  Victim = 32,
  /** The key of the operation that was struck, and whether the others may write it. */
  StruckKey,
  Contested,
  /** Distinct access sites: seen, struck, and struck by a kill. */
  Sites,
  SitesStruck,
  SitesKilled,
}

export enum Victim {
  Hunting,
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
  Strikes = 1,
  Kills,
}

const LINE = 32;
const LANES = 2 * LINE;
const SITES = LANES + MOST_LANES * LINE;
const MOST_SITES = 1 << 14;
const SITE_WORDS = 3;
const STACK_AT = 4 * (SITES + MOST_SITES * SITE_WORDS);
const STACK_BYTES = 4096;

export class Scoreboard {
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

  /** The index of one of a lane's counts, which run modulo 2^32. */
  countAt(lane: number, count: Count): number {
    return LANES + lane * LINE + count;
  }

  /** One count of all lanes together, modulo 2^32. */
  total(count: Count): number {
    let sum = 0;
    for (let lane = 0; lane < MOST_LANES; lane++) sum += atomics.load(this.words, this.countAt(lane, count));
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
