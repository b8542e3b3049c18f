// Parsers for the values of flags. Commander puts the flag's name before each message.
import { InvalidArgumentError } from 'commander';
import { parseBytes, parseCount, parseDuration } from '../base/quantity.js';

type Parser<T> = (written: string) => T;

function within(value: number | undefined, least: number, most: number, kind: string): number {
  if (value !== undefined && value >= least && value <= most) return value;
  const [from, to] = [least, most].map((bound) => bound.toLocaleString('en-US'));
  throw new InvalidArgumentError(`Give ${kind} from ${from} to ${to}.`);
}

export function countFlag(least: number, most: number): Parser<number> {
  return (written) => within(parseCount(written), least, most, 'a whole number');
}

export function bytesFlag(least: number, most: number): Parser<number> {
  return (written) => within(parseBytes(written), least, most, 'a size in bytes');
}

export const seedFlag: Parser<number> = countFlag(0, Number.MAX_SAFE_INTEGER);

const LONGEST_MS = 7 * 24 * 3_600_000;

/** In milliseconds. */
export function durationFlag(written: string): number {
  const milliseconds = parseDuration(written);
  if (milliseconds !== undefined && milliseconds > 0 && milliseconds <= LONGEST_MS) return milliseconds;
  throw new InvalidArgumentError('Give a duration with its unit, such as 500ms, 10s or 2min, up to 168h.');
}

/** `I/N`: the I-th of N parts, counted from 1. */
export function shardFlag(written: string): { index: number; count: number } {
  const [index, count] = (/^(\d{1,4})\/(\d{1,4})$/.exec(written.trim()) ?? []).slice(1).map(Number);
  if (index >= 1 && index <= count) return { index, count };
  throw new InvalidArgumentError('Give I/N with I from 1 to N, such as 2/4.');
}

/** Collects the values of a flag that repeats. */
export function repeatFlag(written: string, earlier: string[] = []): string[] {
  return [...earlier, written];
}
