// What a checked critical section does: it finds out who else is inside, and what the last writer left.
//
//   tally:  [ INSIDE ][ WRITES ][ OVERLAPS ]    atomic, and unseen by the explorer
//   data:   [ counter ]                         plain: only the lock protects it
//
//   INSIDE: [ writers: 15 ][ readers: 16 ]
import { atomics } from '../../instrument/natives.js';
import type { Section } from '../shared/section.js';

const INSIDE = 0;
const WRITES = 1;
const OVERLAPS = 2;
const WRITER = 1 << 16;

/** The word of a shared array at which the data starts, a cache line after the tally. */
export const DATA = 32;

export class Holders {
  /** `linger` gives other threads their chance to get in. */
  constructor(
    private readonly tally: Int32Array,
    private readonly data: Int32Array,
    private readonly linger: () => void,
  ) {}

  /** Makes one section. Returns false if the lock refused, and throws if it broke a promise. */
  hold(section: Section) {
    return section.check(1, () => this.inspect(section.way.reads === true));
  }

  private inspect(reads: boolean): string | undefined {
    const { tally, data } = this;
    const weight = reads ? 1 : WRITER;
    const others = atomics.add(tally, INSIDE, weight);
    const intrudes = others >= (reads ? WRITER : 1);
    if (intrudes) atomics.add(tally, OVERLAPS, 1);
    const writes = atomics.load(tally, WRITES);
    let seen = data[0];
    this.linger();
    if (!reads) {
      data[0] = seen + 1;
      atomics.add(tally, WRITES, 1);
    } else if (seen === writes) seen = data[0];
    atomics.sub(tally, INSIDE, weight);

    if (intrudes) return `got the lock while ${others >= WRITER ? 'a writer' : 'a reader'} held it`;
    // After an overlap the counter means nothing, and the intruder has the better report.
    if (seen === writes || atomics.load(tally, OVERLAPS) > 0) return undefined;
    return (
      `did not see what the last holder wrote: it read ${seen} from a plain counter that was left at ` +
      `${writes}. Take and release the lock with Atomics`
    );
  }
}
