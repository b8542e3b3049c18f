// Made at first use, and by Node's `Buffer` where they are missing, as they are under jsdom.
let encoder: InstanceType<typeof TextEncoder> | undefined;
let decoder: InstanceType<typeof TextDecoder> | undefined;

export function toUtf8(text: string): Uint8Array {
  if (typeof TextEncoder !== 'function') return Buffer.from(text);
  encoder ??= new TextEncoder();
  return encoder.encode(text);
}

/** A leading U+FEFF is part of the text. Browsers refuse to decode shared memory. */
export function fromUtf8(unshared: Uint8Array): string {
  if (typeof TextDecoder !== 'function') return Buffer.from(unshared).toString();
  decoder ??= new TextDecoder('utf-8', { ignoreBOM: true });
  return decoder.decode(unshared);
}
