// The one order of all keys:
//
//   -Infinity .. Infinity, NaN  <  strings, by UTF-16 code unit  <  bytes, by unsigned byte
//
// A prefix comes before what it begins. Cells never change, so plain reads of them are enough.
import { BYTE_ARRAY, type Cells, NARROW_STRING, NUMBER, PAYLOAD, type Plain } from '../../memory/cells.js';
import * as tagged from '../../memory/word.js';

// Local constants, for the reason given in lockfree/inline-path.ts.
const { fromInline, isInline } = tagged;

/** A key to search for, or `undefined` for the place past every key. */
export type Probe = Plain | undefined;

export const LEAST_KEY = Number.NEGATIVE_INFINITY;

/** Negative if `probe` comes before the key in `word`, 0 if it is that key, and positive if it comes after. */
export function compareToWord(cells: Cells, probe: Probe, word: number): number {
  if (!isInline(word)) return compareToCell(cells, probe, word);
  if (typeof probe !== 'number') return 1;
  const key = fromInline(word);
  return probe < key ? -1 : probe === key ? 0 : 1;
}

function compareToCell(cells: Cells, probe: Probe, cell: number): number {
  const kind = cells.kindOf(cell);
  const length = cells.lengthOf(cell);
  // Poison is negative, and so is no length.
  if (!(length >= 0)) throw new Error(`read of freed memory at ${cell}`);
  const start = cell + PAYLOAD;
  if (typeof probe === 'string') {
    if (kind === NARROW_STRING) return compareText(probe, cells.heap.bytes, start, length);
    if (kind === NUMBER) return 1;
    return kind === BYTE_ARRAY ? -1 : compareText(probe, cells.pairs, start >> 1, length);
  }
  if (typeof probe === 'number')
    return kind === NUMBER ? compareNumbers(probe, cells.floats[start >> 3]) : -1;
  return probe === undefined || kind !== BYTE_ARRAY
    ? 1
    : compareBytes(probe, cells.heap.bytes, start, length);
}

function compareNumbers(a: number, b: number): number {
  return a < b ? -1 : a > b ? 1 : Number(Number.isNaN(a)) - Number(Number.isNaN(b));
}

function compareText(text: string, units: Uint8Array | Uint16Array, start: number, length: number): number {
  for (let index = 0, shared = Math.min(text.length, length); index < shared; index++) {
    const difference = text.charCodeAt(index) - units[start + index];
    if (difference !== 0) return difference;
  }
  return text.length - length;
}

function compareBytes(bytes: Uint8Array, units: Uint8Array, start: number, length: number): number {
  for (let index = 0, shared = Math.min(bytes.length, length); index < shared; index++) {
    const difference = bytes[index] - units[start + index];
    if (difference !== 0) return difference;
  }
  return bytes.length - length;
}
