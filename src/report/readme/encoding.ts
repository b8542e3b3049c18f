// Turns a README's bytes into a string and back, with no loss.
import { isUtf8 } from 'node:buffer';
import { InputError } from '../../base/errors.js';
import { detectEncoding, lineAt } from '../../base/read-text.js';

export interface Decoded {
  text: string;
  encode(text: string): Buffer;
  /** Refuses new text that would put a second encoding into the file. */
  admit(fresh: string): void;
}

function decodeUtf16(bytes: Buffer, file: string, bigEndian: boolean): Decoded {
  if (bytes.length % 2 === 1) {
    throw new InputError('the file looks like UTF-16, but ends in the middle of a character', { file });
  }
  const ordered = (raw: Buffer) => (bigEndian ? Buffer.from(raw).swap16() : raw);
  return {
    text: ordered(bytes).toString('utf16le'),
    encode: (text) => ordered(Buffer.from(text, 'utf16le')),
    admit() {},
  };
}

export function decode(bytes: Buffer, file: string): Decoded {
  const encoding = detectEncoding(bytes);
  if (encoding !== 'utf-8') return decodeUtf16(bytes, file, encoding === 'utf-16be');
  const text = bytes.toString();
  const placeOf = (character: string) => ({ file, line: lineAt(text, text.indexOf(character)) });
  if (text.includes('\0')) {
    const cause = "this line looks like UTF-16, as PowerShell's >> appends it, and the first does not";
    throw new InputError(`${cause}. Save the whole file as UTF-8.`, placeOf('\0'));
  }
  if (isUtf8(bytes)) return { text, encode: (whole) => Buffer.from(whole), admit() {} };
  // Nothing says which older encoding this is, and they agree only on ASCII.
  return {
    text: bytes.toString('latin1'),
    encode: (whole) => Buffer.from(whole, 'latin1'),
    admit(fresh) {
      const [needed] = /\P{ASCII}/u.exec(fresh) ?? [];
      if (!needed) return;
      const cause = `this line is not valid UTF-8, and the report needs "${needed}"`;
      throw new InputError(`${cause}. Save the file as UTF-8.`, placeOf('\ufffd'));
    },
  };
}
