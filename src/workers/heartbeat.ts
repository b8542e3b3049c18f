// What a worker is doing now, kept in shared memory so that it can be read while the worker is
// stuck, and after it has died.
//
//   [ word ][ padding to a cache line ][ name 1 ][ name 2 ] ...
//
//   word:  (any count << 8) | activity. A change is a sign of life. Activity 0 is the harness itself.
//   name:  NAME_BYTES of UTF-8, padded with zeros; written once, before a word refers to it
const HEADER_BYTES = 128;
const NAME_BYTES = 48;
const MAX_ACTIVITY = 255;

/** The activity of a worker that is in the harness's own code, or waits for another thread. */
export const IDLE = 0;

export class Heartbeat {
  /** A hot loop stores `(count << 8) | activity` in element 0 itself. A plain store is enough for a hang detector. */
  readonly word: Int32Array;
  private readonly names: Buffer;
  private readonly activities = new Map<string, number>();

  constructor(readonly buffer = new SharedArrayBuffer(HEADER_BYTES + MAX_ACTIVITY * NAME_BYTES)) {
    this.word = new Int32Array(buffer, 0, 1);
    this.names = Buffer.from(buffer, HEADER_BYTES);
  }

  /** The number that stands for an operation's name. */
  activity(name: string): number {
    let activity = this.activities.get(name);
    if (activity === undefined) {
      if (this.activities.size === MAX_ACTIVITY) return IDLE;
      this.names.write(name, this.activities.size * NAME_BYTES, NAME_BYTES);
      activity = this.activities.size + 1;
      this.activities.set(name, activity);
    }
    return activity;
  }

  /** Gives a sign of life, and says what the worker does next. */
  beat(activity = IDLE): void {
    this.word[0] = ((this.word[0] | MAX_ACTIVITY) + 1) | activity;
  }

  /** As `beat`, by name. */
  enter(name: string): void {
    this.beat(this.activity(name));
  }

  /** The name of the last activity, unless that was the harness's own. */
  get operation(): string | undefined {
    const activity = this.word[0] & MAX_ACTIVITY;
    if (activity === IDLE) return undefined;
    return this.names
      .toString('utf8', (activity - 1) * NAME_BYTES, activity * NAME_BYTES)
      .replace(/\0+$/, '');
  }
}
