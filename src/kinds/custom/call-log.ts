// The shared record of a custom subject's soak: the first calls on a structure, with their results.
//
//   [ BEGUN ][ CLOCK ][ TEXT_USED ][ FULL_AT ] [ call 0 ][ call 1 ] ... [ text ]
//
//   call:     [ start ][ end ][ thread ][ operation ][ arguments ][ result ][ length ]
//             result is an integer if length is 0, and else where its tagged JSON starts in the text
//   FULL_AT:  a time before the start of every call that found no room, or 0
import { fromTaggedJson, toTaggedJson } from '../../base/tagged-json.js';
import { atomics } from '../../instrument/natives.js';
import { type Operation, UNCHECKED } from '../../linearize/index.js';
import type { CustomOperation } from './model.js';

export const MOST_CALLS = 2048;

const BEGUN = 0;
const CLOCK = 1;
const TEXT_USED = 2;
const FULL_AT = 3;
const CALLS = 32;

enum Field {
  Start,
  End,
  Thread,
  Operation,
  Arguments,
  Result,
  Length,
}

const CALL_WORDS = 8;
const TEXT = CALLS + MOST_CALLS * CALL_WORDS;
const TEXT_WORDS = 32 * MOST_CALLS;
/** In place of a length: the result found no room, and so is not judged. */
const LOST = -1;

export const LOG_WORDS = TEXT + TEXT_WORDS;

export class CallLog {
  constructor(private readonly words: Int32Array) {}

  get isFull(): boolean {
    return atomics.load(this.words, BEGUN) >= MOST_CALLS;
  }

  /** Just before a call. Returns its place, or nothing if the log is full. */
  begin(thread: number, operation: number, argumentList: number): number | undefined {
    const { words } = this;
    const number = this.isFull ? MOST_CALLS : atomics.add(words, BEGUN, 1);
    if (number >= MOST_CALLS) return undefined;
    const at = CALLS + number * CALL_WORDS;
    words[at + Field.Thread] = thread;
    words[at + Field.Operation] = operation;
    words[at + Field.Arguments] = argumentList;
    words[at + Field.Start] = this.tick();
    return at;
  }

  /** Just before a call that is made though the log is full. */
  overflow(): void {
    if (atomics.load(this.words, FULL_AT) === 0) atomics.compareExchange(this.words, FULL_AT, 0, this.tick());
  }

  end(at: number, result: unknown): void {
    const { words } = this;
    if (typeof result === 'number' && (result | 0) === result) words[at + Field.Result] = result;
    else {
      const text = toTaggedJson(result);
      const from = atomics.add(words, TEXT_USED, Math.min(text.length, TEXT_WORDS + 1));
      const fits = from + text.length <= TEXT_WORDS;
      for (let index = 0; fits && index < text.length; index++)
        words[TEXT + from + index] = text.charCodeAt(index);
      words[at + Field.Result] = TEXT + from;
      words[at + Field.Length] = fits ? text.length : LOST;
    }
    atomics.store(words, at + Field.End, this.tick());
  }

  /** A call that was killed, or that may have seen one which is not on record, counts as never having returned. */
  history(operations: readonly CustomOperation[]): Operation[] {
    const { words } = this;
    const fullAt = words[FULL_AT] || Infinity;
    return Array.from({ length: Math.min(MOST_CALLS, words[BEGUN]) }, (_, number) => {
      const at = CALLS + number * CALL_WORDS;
      const { name, argumentLists } = operations[words[at + Field.Operation]];
      const end = words[at + Field.End];
      return {
        process: words[at + Field.Thread],
        op: name,
        args: argumentLists[words[at + Field.Arguments]],
        result: this.resultAt(at),
        start: words[at + Field.Start],
        end: end === 0 || end > fullAt ? Infinity : end,
      };
    });
  }

  private resultAt(at: number): unknown {
    const [result, length] = [this.words[at + Field.Result], this.words[at + Field.Length]];
    if (length <= 0) return length === LOST ? UNCHECKED : result;
    const codes = this.words.subarray(result, result + length);
    return fromTaggedJson(Array.from(codes, (code) => String.fromCharCode(code)).join(''));
  }

  private tick(): number {
    return atomics.add(this.words, CLOCK, 1) + 1;
  }
}
