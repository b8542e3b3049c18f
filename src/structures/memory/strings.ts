// Copies strings into and out of shared memory, unit for unit: lone surrogates survive.

const WIDE = /[\u0100-\uffff]/;
// From these lengths on, Node's native copies beat a loop.
const NATIVE_WRITE = 48;
const NATIVE_READ = 8;
// Arguments to one call of String.fromCharCode.
const READ_STEP = 4096;

type NativeView = Buffer & { latin1Slice?(start: number, end: number): string };

/** Whether every unit of `text` fits in a byte. */
export function isNarrow(text: string): boolean {
  if (text.length >= NATIVE_WRITE) return !WIDE.test(text);
  let all = 0;
  for (let index = 0; index < text.length; index++) all |= text.charCodeAt(index);
  return all < 0x100;
}

/** Reads and writes one buffer's strings. `units` views it by bytes for narrow ones, else by pairs. */
export class Strings {
  private native: NativeView | undefined = undefined;

  constructor(private readonly buffer: ArrayBufferLike) {}

  write(units: Uint8Array | Uint16Array, start: number, text: string): void {
    const native = text.length >= NATIVE_WRITE && this.nativeView();
    const width = units.BYTES_PER_ELEMENT;
    if (native) native.write(text, start * width, text.length * width, width === 1 ? 'latin1' : 'utf16le');
    else for (let index = 0; index < text.length; index++) units[start + index] = text.charCodeAt(index);
  }

  read(units: Uint8Array | Uint16Array, start: number, length: number): string {
    const end = start + length;
    let text = '';
    if (length < NATIVE_READ) {
      for (let at = start; at < end; at++) text += String.fromCharCode(units[at]);
      return text;
    }
    const native = this.nativeView();
    const width = units.BYTES_PER_ELEMENT;
    // `toString` would look the encoding up, and then call this.
    if (width === 1 && native?.latin1Slice) return native.latin1Slice(start, end);
    if (native) return native.toString(width === 1 ? 'latin1' : 'utf16le', start * width, end * width);
    for (let at = start; at < end; at += READ_STEP) {
      text += Reflect.apply(
        String.fromCharCode,
        undefined,
        units.subarray(at, Math.min(end, at + READ_STEP)),
      );
    }
    return text;
  }

  private nativeView(): NativeView | undefined {
    this.native ??= globalThis.Buffer?.from(this.buffer);
    return this.native;
  }
}

export function isNodeBuffer(value: unknown): value is Uint8Array {
  return globalThis.Buffer?.isBuffer(value) === true;
}

/** A narrow string with one unit for each byte. */
export function textOfBytes(bytes: Uint8Array): string {
  return new Strings(bytes.buffer).read(new Uint8Array(bytes.buffer), bytes.byteOffset, bytes.length);
}

export function bytesOfText(text: string): Uint8Array {
  const bytes = new Uint8Array(text.length);
  new Strings(bytes.buffer).write(bytes, 0, text);
  return bytes;
}
