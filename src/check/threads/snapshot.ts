import { NativeUint8Array } from '../../instrument/natives.js';

/** Copying more than this for each run would cost more than a new `create`. */
const MOST_BYTES = 4 * 2 ** 20;

/** The bytes of a structure's buffers as `create` left them. */
export class Snapshot {
  private readonly parts: { shared: Uint8Array; saved: Uint8Array }[];

  /** Returns nothing for buffers that are too large. */
  static of(buffers: readonly SharedArrayBuffer[]): Snapshot | undefined {
    const bytes = buffers.reduce((sum, buffer) => sum + buffer.byteLength, 0);
    return bytes <= MOST_BYTES ? new Snapshot(buffers) : undefined;
  }

  private constructor(buffers: readonly SharedArrayBuffer[]) {
    this.parts = buffers.map((buffer) => {
      const shared = new NativeUint8Array(buffer);
      return { shared, saved: new NativeUint8Array(shared) };
    });
  }

  get unchanged(): boolean {
    return this.parts.every(({ shared, saved }) => Buffer.compare(shared, saved) === 0);
  }

  /** Returns false if a buffer has grown, which cannot be undone. */
  restore(): boolean {
    if (this.parts.some(({ shared, saved }) => shared.length !== saved.length)) return false;
    for (const { shared, saved } of this.parts) {
      // Buffer's fill is a plain memory copy, where `set` copies shared memory a word at a time.
      if (saved.length > 0) Buffer.from(shared.buffer, 0, saved.length).fill(saved);
    }
    return true;
  }
}
