import { isAscii } from 'node:buffer';
import { stripVTControlCharacters } from 'node:util';
import { InputError } from '../base/errors.js';
import { decodeText, readBytes } from '../base/read-text.js';
import type { Budget } from '../linearize/budget.js';
import type { Operation } from '../linearize/operation.js';
import { showValue } from '../linearize/values.js';
import { Entry } from './entry.js';
import { readEntries } from './formats.js';
import { type History, Pairing } from './pair.js';

export const MOST_BYTES = 256 * 2 ** 20;

/** An entry of a history in Jepsen's manner. The order of the entries is the order of time. */
export interface HistoryEntry {
  process: number | string;
  type: 'invoke' | 'ok' | 'fail' | 'info';
  f: string;
  key?: unknown;
  value?: unknown;
  args?: readonly unknown[];
  result?: unknown;
}

/** A whole call, with the times of its start and end. */
export interface HistoryOperation extends Pick<Operation, 'process' | 'op' | 'key' | 'start'> {
  args?: readonly unknown[];
  /** Without this field, the result is not checked. */
  result?: unknown;
  /** Without it, the call never returned. */
  end?: number | undefined;
}

/** Reads a file, or standard input for `-`. The budget starts once the bytes have come. */
export function readHistoryFile(path: string, name: string, budget: Budget, dropsTags: boolean): History {
  const pairing = new Pairing(name, budget, dropsTags);
  readEntries(textOf(path, name, budget), name, pairing);
  return pairing.finish();
}

function textOf(path: string, name: string, budget: Budget): string {
  const bytes = readBytes(path, MOST_BYTES);
  budget.restart();
  // Text takes one byte a character or two, and mending its line ends makes copies.
  budget.reserve(bytes.length * (isAscii(bytes) ? 1 : 2) * (bytes.includes('\r') ? 4 : 1));
  const text = decodeText(bytes, name);
  // A log that was captured from a terminal has its colours.
  return text.includes('\x1b[') ? stripVTControlCharacters(text) : text;
}

/** Takes a history that is in memory. An item's position, counted from 1, serves as its line. */
export function readHistoryItems(
  items: readonly (HistoryEntry | HistoryOperation)[],
  file: string,
  budget: Budget,
): History {
  if (!Array.isArray(items)) throw new InputError(`a history is an array, not ${showValue(items)}`, { file });
  const pairing = new Pairing(file, budget);
  for (const [index, item] of items.entries()) {
    const entry = new Entry(index + 1);
    for (const [field, value] of Object.entries(item ?? {})) entry.set(field, value ?? null);
    pairing.add(entry);
  }
  return pairing.finish(false);
}
