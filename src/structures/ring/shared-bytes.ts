/** Up to here, a loop beats the fixed cost of a call into the engine. */
const LOOP_LIMIT = 128;
/** From here on, Node's `Buffer.fill`, which is a `memcpy`, beats the word-by-word copy behind `set`. */
const FILL_FROM = 768;

const wordAt = (bytes: Uint8Array, at: number): number =>
  bytes[at] | (bytes[at + 1] << 8) | (bytes[at + 2] << 16) | (bytes[at + 3] << 24);

/** A shared buffer with the fastest way to copy into it for each size. Callers check the bounds. */
export class SharedBytes {
  readonly bytes: Uint8Array;
  private readonly data: DataView;
  private readonly nodeBuffer: { fill(source: Uint8Array, from: number, to: number): unknown } | undefined;

  constructor(buffer: SharedArrayBuffer) {
    // With their lengths given, since views that track a growable buffer are slow.
    this.bytes = new Uint8Array(buffer, 0, buffer.byteLength);
    this.data = new DataView(buffer, 0, buffer.byteLength);
    // A bundler's stand-in for `Buffer` would be slower than `set`.
    this.nodeBuffer = globalThis.process?.versions?.node ? Buffer.from(buffer) : undefined;
  }

  /** Copies the first `length` bytes of `source` to `offset`, with plain writes. The two ranges must not overlap. */
  copy(offset: number, source: Uint8Array, length: number): void {
    if (length === source.length && length < FILL_FROM) this.bytes.set(source, offset);
    else if (length <= LOOP_LIMIT) this.copyShort(offset, source, length);
    else this.copyLong(offset, source, length);
  }

  private copyShort(offset: number, source: Uint8Array, length: number): void {
    if (length < 8) {
      for (let at = 0; at < length; at++) this.bytes[offset + at] = source[at];
      return;
    }
    const last = length - 8;
    for (let at = 0; at < last; at += 8) this.copyEight(offset, source, at);
    // Overlapping the last step spares a second loop, whose end the processor would mispredict too.
    this.copyEight(offset, source, last);
  }

  private copyEight(offset: number, source: Uint8Array, at: number): void {
    this.data.setInt32(offset + at, wordAt(source, at), true);
    this.data.setInt32(offset + at + 4, wordAt(source, at + 4), true);
  }

  private copyLong(offset: number, source: Uint8Array, length: number): void {
    if (this.nodeBuffer) this.nodeBuffer.fill(source, offset, offset + length);
    else this.bytes.set(source.subarray(0, length), offset);
  }
}
