// One thread's accesses to the structure's memory, in the order that it made them. Each is six words:
//
//   [ its place among all threads' ][ memory ][ address ][ bytes ][ 1 if it writes ][ its call site ]
const WORDS = 6;

/** The call site of a read that was not sampled. */
export const UNKNOWN_SITE = 2 ** 30 - 1;

export class AccessLog {
  private words = new Uint32Array(WORDS << 10);
  private length = 0;

  add(sequence: number, memory: number, address: number, bytes: number, writes: boolean, site: number): void {
    if (this.length === this.words.length) {
      const larger = new Uint32Array(2 * this.length);
      larger.set(this.words);
      this.words = larger;
    }
    const { words, length } = this;
    words[length] = sequence;
    words[length + 1] = memory;
    words[length + 2] = address;
    words[length + 3] = bytes;
    words[length + 4] = writes ? 1 : 0;
    words[length + 5] = site;
    this.length += WORDS;
  }

  get entries(): Uint32Array {
    return this.words.slice(0, this.length);
  }
}

/** The part of an access that falls in one cache line. */
export interface LineAccess {
  /** Counts from 1. */
  time: number;
  thread: number;
  /** Names the line: see `startOf`. */
  line: number;
  /** The bytes, from the start of the line. */
  from: number;
  to: number;
  writes: boolean;
  site: number;
}

const MEMORY_SPAN = 2 ** 32;

export function startOf(line: number, lineSize: number): { memory: number; address: number } {
  return { memory: Math.floor((line * lineSize) / MEMORY_SPAN), address: (line * lineSize) % MEMORY_SPAN };
}

/** Goes through all threads' accesses in the order in which they happened. `visit` must not keep its argument. */
export function replay(logs: Uint32Array[], lineSize: number, visit: (access: LineAccess) => void): void {
  const threadAt = new Uint16Array(logs.reduce((sum, log) => sum + log.length / WORDS, 0));
  for (const [thread, log] of logs.entries())
    for (let at = 0; at < log.length; at += WORDS) threadAt[log[at]] = thread;
  const positions = logs.map(() => 0);
  const access: LineAccess = { time: 0, thread: 0, line: 0, from: 0, to: 0, writes: false, site: 0 };
  for (const thread of threadAt) {
    const log = logs[thread];
    const at = positions[thread];
    positions[thread] += WORDS;
    access.time++;
    access.thread = thread;
    access.writes = log[at + 4] === 1;
    access.site = log[at + 5];
    const start = log[at + 1] * MEMORY_SPAN + log[at + 2];
    const end = start + log[at + 3];
    for (let line = Math.floor(start / lineSize); line * lineSize < end; line++) {
      access.line = line;
      access.from = Math.max(0, start - line * lineSize);
      access.to = Math.min(lineSize, end - line * lineSize);
      visit(access);
    }
  }
}
