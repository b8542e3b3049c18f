import { isUtf8 } from 'node:buffer';
import { closeSync, fstatSync, openSync, readSync } from 'node:fs';
import { fileError, InputError } from './errors.js';
import { noteInput } from './inputs.js';

export type TextEncoding = 'utf-8' | 'utf-16le' | 'utf-16be';

const CHUNK_BYTES = 1 << 20;
const STANDARD_INPUT = 0;

/** Reads a user's file as text, with no BOM and with `\n` line ends. `-` is standard input. */
export function readText(file: string, maxBytes: number): string {
  return decodeText(readBytes(file, maxBytes), file === '-' ? '<stdin>' : file);
}

/** Reads a file, a pipe or standard input (`-`), and refuses it as soon as it passes `maxBytes`. */
export function readBytes(file: string, maxBytes: number): Buffer {
  const name = file === '-' ? '<stdin>' : file;
  let descriptor = STANDARD_INPUT;
  try {
    if (file !== '-') descriptor = openSync(file, 'r');
    noteInput(descriptor);
    const chunks: Buffer[] = [];
    let total = 0;
    for (let expected = fstatSync(descriptor).size; Math.max(total, expected) <= maxBytes; expected = 0) {
      const chunk = Buffer.allocUnsafe(Math.max(expected, CHUNK_BYTES));
      const length = readWhenReady(descriptor, chunk);
      if (length === 0) return chunks.length === 1 ? chunks[0] : Buffer.concat(chunks);
      // A pipe fills little of a chunk, so a copy lets the rest go.
      chunks.push(length < CHUNK_BYTES ? Buffer.from(chunk.subarray(0, length)) : chunk.subarray(0, length));
      total += length;
    }
    throw new InputError(`the file is larger than the limit of ${maxBytes / 2 ** 20} MiB`, { file: name });
  } catch (thrown) {
    throw fileError('read', name, thrown);
  } finally {
    if (descriptor !== STANDARD_INPUT) closeSync(descriptor);
  }
}

// Standard input may be a non-blocking pipe whose writer is slow, and Ctrl-C cuts a read short.
function readWhenReady(descriptor: number, chunk: Buffer): number {
  for (;;) {
    try {
      return readSync(descriptor, chunk);
    } catch (thrown) {
      if (!['EAGAIN', 'EINTR'].includes((thrown as NodeJS.ErrnoException).code ?? '')) throw thrown;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 5);
    }
  }
}

/** Tells the encoding by the BOM, or else by the zero bytes that UTF-16 puts beside ASCII. */
export function detectEncoding(bytes: Uint8Array): TextEncoding {
  if (bytes.length < 2) return 'utf-8';
  if ((bytes[0] === 0xff && bytes[1] === 0xfe) || (bytes[0] !== 0 && bytes[1] === 0)) return 'utf-16le';
  if ((bytes[0] === 0xfe && bytes[1] === 0xff) || (bytes[0] === 0 && bytes[1] !== 0)) return 'utf-16be';
  return 'utf-8';
}

/**
 * Decodes the bytes of `file`, drops the BOM and turns every line end into `\n`. With `mayBeLatin1`,
 * what is not valid UTF-8 is read as Latin-1.
 */
export function decodeText(bytes: Buffer, file: string, mayBeLatin1 = false): string {
  const encoding = detectEncoding(bytes);
  if (mayBeLatin1 && encoding === 'utf-8' && !isUtf8(bytes)) {
    return decodeText(Buffer.from(bytes.toString('latin1').replace(/^\xef\xbb\xbf/, '')), file);
  }
  if (encoding !== 'utf-8' && bytes.length % 2 === 1) {
    throw new InputError('the file looks like UTF-16, but ends in the middle of a character', { file });
  }
  const text = new TextDecoder(encoding).decode(bytes).replace(/\r\n?/g, '\n');
  if (text.includes('\0')) {
    throw new InputError('the file holds zero bytes, so it is not UTF-8 or UTF-16 text', { file });
  }
  if (encoding === 'utf-8' && !isUtf8(bytes)) {
    const line = lineAt(text, text.indexOf('\ufffd'));
    throw new InputError('this line is not valid UTF-8. Save the file as UTF-8.', { file, line });
  }
  return text.replace(/^\ufeff+/, '');
}

/** The line, counted from 1, that holds the character at `offset`. */
export function lineAt(text: string, offset: number): number {
  let line = 1;
  for (let at = text.indexOf('\n'); at !== -1 && at < offset; at = text.indexOf('\n', at + 1)) line++;
  return line;
}
