// The configurations from which the search has failed (Lowe's memoisation), in a chained hash table.
// One record, in 32-bit words:
//
//   [ next ][ hash ][ frontier ][ state ][ returned bits ... ][ pending bits ... ]
//
// Every operation before the frontier is linearized, so only those that overlap it need a bit, and
// a record's size does not grow with the history. The pending bits are left out of the hash: a dead
// end also rules out each configuration that differs only in having used up more pending operations.
const NEXT = 0;
const HASH = 1;
const FRONTIER = 2;
const STATE = 3;
const BITS = 4;

const NONE = 0;
const FIRST_RECORD = 1;
const BYTES_PER_STATE = 64;
/** Half of what a `Map` can hold. */
const MOST_STATES = 2 ** 23;
// Copying more words, or linking more records anew, would overrun the time budget.
const MOST_WORDS = 2 ** 28;
const MOST_BUCKETS = 2 ** 24;

export class DeadEnds {
  private buckets = new Int32Array(16);
  private records = new Int32Array(16);
  private top = FIRST_RECORD;
  private count = 0;
  private readonly stateNumbers = new Map<unknown, number>();
  private stateBytes = 0;
  private readonly size: number;

  constructor(
    private readonly returnedWords: number,
    private readonly pendingWords: number,
  ) {
    this.size = BITS + returnedWords + pendingWords;
  }

  /** The memory in use, with room for the table to double. Infinite once it can grow no more. */
  get bytes(): number {
    if (this.stateNumbers.size > MOST_STATES || this.top > MOST_WORDS) return Infinity;
    return 2 * this.records.byteLength + this.buckets.byteLength + this.stateBytes;
  }

  has(frontier: number, fingerprint: unknown, bits: readonly number[]): boolean {
    const state = this.stateNumbers.get(fingerprint);
    if (state === undefined) return false;
    const { records, buckets } = this;
    const hash = this.hash(frontier, state, bits);
    for (let at = buckets[hash & (buckets.length - 1)]; at !== NONE; at = records[at + NEXT]) {
      if (records[at + FRONTIER] === frontier && records[at + STATE] === state && this.covers(at, bits))
        return true;
    }
    return false;
  }

  add(frontier: number, fingerprint: unknown, bits: readonly number[]): void {
    const state = this.stateNumbers.get(fingerprint) ?? this.number(fingerprint);
    const at = this.top;
    if (at + this.size > this.records.length) {
      const larger = new Int32Array(2 * Math.max(this.records.length, 4 * this.size));
      larger.set(this.records);
      this.records = larger;
    }
    const { records } = this;
    records[at + HASH] = this.hash(frontier, state, bits);
    records[at + FRONTIER] = frontier;
    records[at + STATE] = state;
    for (let word = BITS; word < this.size; word++) records[at + word] = bits[word - BITS];
    this.top += this.size;
    this.link(at);
    if (++this.count > this.buckets.length && this.buckets.length < MOST_BUCKETS) {
      this.buckets = new Int32Array(4 * this.buckets.length);
      for (let record = FIRST_RECORD; record < this.top; record += this.size) this.link(record);
    }
  }

  private covers(at: number, bits: readonly number[]): boolean {
    const { records, returnedWords, pendingWords } = this;
    let word = 0;
    for (; word < returnedWords; word++) if (records[at + BITS + word] !== bits[word]) return false;
    for (; word < returnedWords + pendingWords; word++)
      if (records[at + BITS + word] & ~bits[word]) return false;
    return true;
  }

  private link(at: number): void {
    const bucket = this.records[at + HASH] & (this.buckets.length - 1);
    this.records[at + NEXT] = this.buckets[bucket];
    this.buckets[bucket] = at;
  }

  private number(fingerprint: unknown): number {
    const state = this.stateNumbers.size;
    this.stateNumbers.set(fingerprint, state);
    this.stateBytes += BYTES_PER_STATE + (typeof fingerprint === 'string' ? fingerprint.length : 0);
    return state;
  }

  private hash(frontier: number, state: number, bits: readonly number[]): number {
    let hash = mix(mix(frontier) ^ state);
    for (let word = 0; word < this.returnedWords; word++) hash = mix(hash ^ bits[word]);
    return hash;
  }
}

function mix(word: number): number {
  const product = Math.imul(word ^ (word >>> 16), 0x9e3779b1);
  return product ^ (product >>> 15);
}
