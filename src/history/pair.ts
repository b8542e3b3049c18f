// Pairs each invocation with its completion, by Jepsen's rules.
import { InputError } from '../base/errors.js';
import { didYouMean } from '../base/suggest.js';
import type { Budget } from '../linearize/budget.js';
import { type Operation, UNCHECKED } from '../linearize/operation.js';
import { sameValue, showValue } from '../linearize/values.js';
import type { Entry, EntrySink } from './entry.js';

/** An operation as a file gives it. Only a model can turn its values into `args` and `result`. */
export interface Call extends Operation {
  /** The invocation's value. */
  value: unknown;
  /** The value or result of an `:ok`, or undefined if there is none. */
  answer: unknown;
  /** Whether the entries gave `args`, or `result`, as such. */
  hasArgs: boolean;
  hasResult: boolean;
}

export interface History {
  file: string;
  /** The operations that may have taken effect, by their start. */
  calls: Call[];
  /** How many operations are known to have had no effect. */
  failed: number;
  /** The name of every operation, failed ones included, with the line where it first occurs. */
  names: Map<string, number | undefined>;
  /** The model that the file's header names. */
  model?: string | undefined;
  warnings: string[];
}

const TYPES = ['invoke', 'ok', 'fail', 'info'];
const NO_ARGS: readonly unknown[] = [];
const FAILED = -1;

/** JSON that was made from EDN often keeps the colons. */
const wordOf = (text: string): string => text.trim().replace(/^:/, '');

export class Pairing implements EntrySink {
  private readonly history: History;
  private readonly open = new Map<unknown, Call | undefined>();
  private time = 0;
  private hasHeader = false;
  private abandoned = 0;

  constructor(
    private readonly file: string,
    private readonly budget: Budget,
  ) {
    this.history = { file, calls: [], failed: 0, names: new Map(), warnings: [] };
  }

  warn(message: string, line?: number): void {
    this.history.warnings.push(`${this.file}${line === undefined ? '' : `:${line}`}: ${message}`);
  }

  add(entry: Entry): void {
    if (entry.type === undefined && entry.format !== undefined) {
      this.addHeader(entry);
      return;
    }
    this.budget.spend();
    this.time++;
    const process = this.processOf(entry);
    if (process === 'nemesis') return;
    const type = this.typeOf(entry);
    // A saved history numbers its operations, because those of one process may touch in time.
    const slot = this.hasHeader && entry.id !== undefined ? `#${entry.id}` : process;
    if (type === 'invoke') this.invoke(entry, process, slot);
    else this.complete(entry, type, slot);
  }

  finish(): History {
    const { history } = this;
    if (this.time === 0) this.fail('the history has no entries', 1);
    if (history.failed > 0) history.calls = history.calls.filter(({ end }) => end !== FAILED);
    return history;
  }

  private addHeader({ format, model, line }: Entry): void {
    if (Number(format) !== 1)
      this.fail(`this history has format ${showValue(format)}, and only format 1 is known`, line);
    this.hasHeader = true;
    if (typeof model === 'string') this.history.model = model;
  }

  private invoke(entry: Entry, process: number | string, slot: unknown): void {
    const { args, line } = entry;
    const op = this.nameOf(entry);
    if (args != null && !Array.isArray(args)) this.fail(`args is a list, not ${showValue(args)}`, line);
    const earlier = this.open.get(slot);
    if (earlier && this.abandoned++ === 0) {
      const cause = `process ${process} starts an operation while the one from line ${earlier.line} is open`;
      this.warn(`${cause}. Such operations count as never completed.`, line);
    }
    const call: Call = {
      process,
      op,
      args: args ?? NO_ARGS,
      result: UNCHECKED,
      start: this.time,
      end: Infinity,
      key: entry.key ?? undefined,
      line,
      endLine: undefined,
      value: entry.value,
      answer: undefined,
      hasArgs: args != null,
      hasResult: false,
    };
    this.open.set(slot, call);
    this.history.calls.push(call);
    if (!this.history.names.has(op)) this.history.names.set(op, line);
  }

  private complete(entry: Entry, type: string, slot: unknown): void {
    const { line } = entry;
    const call = this.open.get(slot);
    if (!call)
      this.fail(`process ${entry.process} has a completion (${type}) with no invocation before it`, line);
    if (
      entry.f != null &&
      entry.f !== call.op &&
      this.nameOf(entry).toLowerCase() !== call.op.toLowerCase()
    ) {
      this.fail(
        `process ${call.process} completes "${entry.f}", but on line ${call.line} it invoked "${call.op}"`,
        line,
      );
    }
    if (entry.key != null && !sameValue(entry.key, call.key ?? entry.key)) {
      const keys = `key ${showValue(entry.key)}, but on line ${call.line} it invoked key ${showValue(call.key)}`;
      this.fail(`process ${call.process} completes ${keys}`, line);
    }
    // Processes come back, and a Map is slow to delete and add one key over and over.
    if (slot === call.process) this.open.set(slot, undefined);
    else this.open.delete(slot);
    call.endLine = line;
    if (type === 'fail') {
      call.end = FAILED;
      this.history.failed++;
    } else if (type === 'ok') {
      call.end = this.time;
      call.hasResult = entry.result !== undefined;
      call.answer = call.hasResult ? entry.result : entry.value;
    }
  }

  private processOf({ process, line }: Entry): number | string {
    if (typeof process === 'number') return process;
    if (typeof process === 'bigint') return String(process);
    if (typeof process !== 'string') this.fail(lacks('process', process, 'a number or a name'), line);
    if (/^\s*\d{1,15}\s*$/.test(process)) return Number(process);
    return wordOf(process).toLowerCase() === 'nemesis' ? 'nemesis' : process;
  }

  private typeOf({ type, line }: Entry): string {
    if (typeof type !== 'string') this.fail(lacks('type', type, 'invoke, ok, fail or info'), line);
    if (TYPES.includes(type)) return type;
    const word = wordOf(type).toLowerCase();
    if (TYPES.includes(word)) return word;
    return this.fail(
      `unknown type "${type}".${didYouMean(word, TYPES)} A type is invoke, ok, fail or info.`,
      line,
    );
  }

  private nameOf({ f, line }: Entry): string {
    if (typeof f !== 'string') this.fail(lacks('f', f, 'the name of an operation'), line);
    return this.history.names.has(f) ? f : wordOf(f);
  }

  private fail(cause: string, line: number): never {
    throw new InputError(cause, { file: this.file, line });
  }
}

function lacks(field: string, found: unknown, wanted: string): string {
  return found === undefined
    ? `the entry has no "${field}" field, which is ${wanted}`
    : `"${field}" is ${wanted}, not ${showValue(found)}`;
}
