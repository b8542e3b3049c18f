// A simple model of cache coherence: each thread has a cache of its own, of any size, which starts empty.
// A transfer is a write to a line that another thread holds, or a first read of one that another has written.
//
// A transfer is needed if the thread, before it loses the line again, reads a byte that another has
// written meanwhile, or writes a byte that another has used. The rest are false sharing. This follows
// the essential misses of Dubois and others, "The detection and elimination of useless misses in
// multiprocessors" (1993).
import type { LineAccess } from './access-log.js';

const NOBODY = 0;
const SEVERAL = -1;

/** One thread's copy of a line. */
interface Copy {
  held: boolean;
  /** It was away from the first time until the second. */
  lostAt: number;
  gotAt: number;
  /** Its last transfer has not been shown to be needed. */
  doubtful: boolean;
}

export class Line {
  transfers = 0;
  /** Those that a write caused. */
  writeTransfers = 0;
  needed = 0;
  private readonly copies = new Map<number, Copy>();
  private holders: Copy[] = [];
  private everWritten = false;
  /** For each byte: when it was last written, and who has used it since, as the thread's number plus 1. */
  private readonly writtenAt: Int32Array;
  private readonly users: Int16Array;

  constructor(size: number) {
    this.writtenAt = new Int32Array(size);
    this.users = new Int16Array(size);
  }

  /** Returns whether the access moved the line. */
  touch(access: LineAccess): boolean {
    const { time, thread, writes } = access;
    let copy = this.copies.get(thread);
    if (!copy) {
      copy = { held: false, lostAt: 0, gotAt: 0, doubtful: false };
      this.copies.set(thread, copy);
    }
    const moves = writes ? this.holders.length > Number(copy.held) : !copy.held && this.everWritten;
    if (!copy.held) {
      copy.held = true;
      copy.gotAt = time;
      this.holders.push(copy);
    }
    if (moves) {
      this.transfers++;
      copy.doubtful = true;
      if (writes) this.takeFromOthers(copy, time);
    }
    this.everWritten ||= writes;
    if (this.useBytes(access, copy) && copy.doubtful) {
      this.needed++;
      copy.doubtful = false;
    }
    return moves;
  }

  private takeFromOthers(copy: Copy, time: number): void {
    this.writeTransfers++;
    for (const other of this.holders) {
      if (other === copy) continue;
      other.held = other.doubtful = false;
      other.lostAt = time;
    }
    this.holders = [copy];
  }

  /** Returns whether threads communicate through any of the bytes. */
  private useBytes({ time, thread, from, to, writes }: LineAccess, { lostAt, gotAt }: Copy): boolean {
    const { writtenAt, users } = this;
    let communicates = false;
    for (let byte = from; byte < to; byte++) {
      const alone = users[byte] === NOBODY || users[byte] === thread + 1;
      if (writes) {
        communicates ||= !alone;
        writtenAt[byte] = time;
      } else {
        communicates ||= writtenAt[byte] >= Math.max(1, lostAt) && writtenAt[byte] < gotAt;
      }
      users[byte] = writes || alone ? thread + 1 : SEVERAL;
    }
    return communicates;
  }
}
