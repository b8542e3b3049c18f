import { isAscii } from 'node:buffer';
import { stripVTControlCharacters } from 'node:util';
import { InputError } from '../base/errors.js';
import { decodeText, readBytes } from '../base/read-text.js';
import type { Budget } from '../linearize/budget.js';
import { type Operation, UNCHECKED } from '../linearize/operation.js';
import { showValue } from '../linearize/values.js';
import { Entry } from './entry.js';
import { readEntries } from './formats.js';
import { type Call, type History, Pairing } from './pair.js';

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
export function readHistoryFile(path: string, name: string, budget: Budget): History {
  const pairing = new Pairing(name, budget);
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
  if (items[0]?.op !== undefined && items[0].type === undefined) {
    const calls = items.map((item, index) => callOf(item, file, index + 1));
    const names = new Map<string, number | undefined>();
    for (const { op, line } of calls) if (!names.has(op)) names.set(op, line);
    return { file, calls, failed: 0, names, warnings: [] };
  }
  const pairing = new Pairing(file, budget);
  for (const [index, item] of items.entries()) {
    const entry = new Entry(index + 1);
    for (const [field, value] of Object.entries(item ?? {})) entry.set(field, value ?? null);
    pairing.add(entry);
  }
  return pairing.finish();
}

function callOf(item: HistoryOperation, file: string, line: number): Call {
  const { process = 0, op, key, args = [], start, result } = item ?? {};
  const end = item?.end ?? Infinity;
  if (
    typeof op !== 'string' ||
    !Array.isArray(args) ||
    !Number.isFinite(start) ||
    typeof end !== 'number' ||
    !(end >= start)
  ) {
    const shape =
      'an operation has a name (op), a list of args, a start and, if it returned, an end no earlier than that';
    throw new InputError(`${shape}, unlike ${showValue(item)}`, { file, line });
  }
  const hasResult = end !== Infinity && 'result' in item && result !== UNCHECKED;
  const answer = hasResult ? (result ?? null) : undefined;
  return {
    process,
    op,
    key,
    args,
    result: UNCHECKED,
    start,
    end,
    line,
    value: undefined,
    answer,
    hasArgs: true,
    hasResult,
  };
}
