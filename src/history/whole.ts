// Histories in which each record is a whole operation, with the times of its start and its end.
import { InputError } from '../base/errors.js';
import { UNCHECKED } from '../linearize/operation.js';
import { Literal, showValue } from '../linearize/values.js';
import { utcOf } from './edn-values.js';
import type { Entry } from './entry.js';
import type { Call } from './pair.js';

type Time = number | bigint;

const SHAPE =
  'an operation has a name (op), a list of args, a start and, if it returned, an end no earlier than that';

export function isWhole({ type, start, op }: Entry): boolean {
  return type === undefined
    ? start !== undefined || op !== undefined
    : start !== undefined && !/invoke/i.test(String(type));
}

/** A number, or a date as nanoseconds. */
function timeOf(written: unknown): Time | undefined {
  if (typeof written === 'bigint' || (typeof written === 'number' && !Number.isNaN(written))) return written;
  const text = written instanceof Literal ? /^#inst "(.*)"$/.exec(written.text)?.[1] : written;
  if (typeof text !== 'string') return undefined;
  if (/^\d{1,30}$/.test(text)) return BigInt(text);
  const [seconds, part = ''] = utcOf(text)?.slice(0, -1).split('.') ?? [];
  return seconds
    ? BigInt(Date.parse(`${seconds}Z`)) * 1_000_000n + BigInt(part.padEnd(9, '0').slice(0, 9))
    : undefined;
}

export class WholeOperations {
  private readonly calls: Call[] = [];
  /** Each call's start and end. */
  private readonly times: Time[] = [];
  private hasResults = false;
  private stray: Entry | undefined;

  constructor(private readonly file: string) {}

  /** `returned` is false where the record's type says that its end does not count. */
  add(entry: Entry, process: number | string, op: string, returned: boolean): Call {
    const { args, line } = entry;
    const [start, end] = [timeOf(entry.start), returned ? timeOf(entry.end ?? Infinity) : Infinity];
    if (args != null && !Array.isArray(args)) this.fail(`${SHAPE}, but args is ${showValue(args)}`, line);
    if (start === undefined || Math.abs(Number(start)) === Infinity || end === undefined || end < start) {
      this.fail(
        `${SHAPE}, but its start is ${showValue(entry.start)} and its end ${showValue(entry.end)}`,
        line,
      );
    }
    const value = entry.value === undefined ? entry.input : entry.value;
    const result = entry.result === undefined ? entry.output : entry.result;
    // As in an `:ok`, a value alone may be the argument or the result.
    const byValue = result === undefined && entry.value !== undefined && args == null;
    const hasResult = end !== Infinity && result !== undefined && result !== UNCHECKED;
    const hasArgs = args != null || (value === undefined && entry.key == null);
    const call: Call = {
      process,
      op,
      args: args ?? [],
      result: UNCHECKED,
      start: Number(start),
      end: Number(end),
      key: entry.key ?? undefined,
      line,
      endLine: undefined,
      value,
      answer: end === Infinity ? undefined : hasResult ? result : byValue ? value : undefined,
      hasArgs,
      hasResult,
    };
    if (end !== Infinity && call.answer === undefined && !hasArgs)
      [call.answer, call.hasResult] = [UNCHECKED, true];
    this.hasResults ||= hasResult || byValue;
    if (entry.stray !== undefined) this.stray ??= entry;
    this.calls.push(call);
    this.times.push(start, end);
    return call;
  }

  /** `strict` refuses a history whose results seem to stand in a field that is not read. */
  finish(strict: boolean): void {
    const { calls, times, stray } = this;
    if (strict && stray && !this.hasResults) {
      this.fail(
        `no operation has a "result", so nothing could be checked, and "${stray.stray}" is not a field of one`,
        stray.line,
      );
    }
    if (times.every((time) => typeof time === 'number')) return;
    // Nanoseconds since 1970 are too many for a double, but only their order matters.
    const sorted = times
      .map((_, index) => index)
      .sort((a, b) => Number(times[a] > times[b]) - Number(times[a] < times[b]));
    let rank = 0;
    for (const [place, index] of sorted.entries()) {
      if (place > 0 && times[index] > times[sorted[place - 1]]) rank++;
      if (times[index] !== Infinity) calls[index >> 1][index % 2 === 0 ? 'start' : 'end'] = rank;
    }
  }

  private fail(cause: string, line: number): never {
    throw new InputError(cause, { file: this.file, line });
  }
}
