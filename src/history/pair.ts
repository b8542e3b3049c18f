// Pairs each invocation with its completion, by Jepsen's rules.
import { InputError } from '../base/errors.js';
import { printable } from '../base/escape.js';
import { didYouMean } from '../base/suggest.js';
import type { Budget } from '../linearize/budget.js';
import { holdsTransaction } from '../linearize/models/multi-register.js';
import { type Operation, UNCHECKED } from '../linearize/operation.js';
import { sameValue, showValue } from '../linearize/values.js';
import type { Entry, EntrySink } from './entry.js';
import { isWhole, WholeOperations } from './whole.js';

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
  /** The operations that may have taken effect, in the order of the file. */
  calls: Call[];
  /** Those that are known to have had no effect. */
  failures: Call[];
  /** Those that never completed, and whose arguments only a completion would have told. They are not among `calls`. */
  unclear: Call[];
  /** The name of every operation, failed ones included, with the line where it first occurs. */
  names: Map<string, number | undefined>;
  /** The model that the file's header names. */
  model?: string | undefined;
  warnings: string[];
}

const TYPES = ['invoke', 'ok', 'fail', 'info'];
const NO_ARGS: readonly unknown[] = [];

/** JSON that was made from EDN often keeps the colons. */
const wordOf = (text: string): string => text.trim().replace(/^:/, '');

export class Pairing implements EntrySink {
  private readonly history: History;
  private readonly open = new Map<unknown, Call | undefined>();
  private time = 0;
  private hasHeader = false;
  private abandoned = 0;
  private whole: WholeOperations | undefined;

  constructor(
    private readonly file: string,
    private readonly budget: Budget,
    readonly dropsTags = false,
  ) {
    this.history = { file, calls: [], failures: [], unclear: [], names: new Map(), warnings: [] };
  }

  warn(message: string, line?: number): void {
    this.history.warnings.push(`${this.file}${line === undefined ? '' : `:${line}`}: ${printable(message)}`);
  }

  add(entry: Entry): void {
    if (entry.type === undefined && entry.format !== undefined) {
      this.addHeader(entry);
      return;
    }
    this.budget.spend();
    if (this.time++ === 0 && isWhole(entry)) this.whole = new WholeOperations(this.file);
    if (this.whole) {
      this.addWhole(this.whole, entry);
      return;
    }
    // Only a client has a number, or invokes. Others note what happened, such as a fault that they caused.
    if (entry.process == null && entry.type === 'info') return;
    const process = this.processOf(entry);
    if (process === 'nemesis') return;
    const type = this.typeOf(entry);
    // A saved history numbers its operations, because those of one process may touch in time.
    const slot = this.hasHeader && entry.id !== undefined ? `#${entry.id}` : process;
    if (type === 'invoke') this.invoke(entry, process, slot);
    else if (type !== 'info' || typeof slot !== 'string' || this.open.has(slot))
      this.complete(entry, type, slot);
  }

  /** `fromFile` is false for a history in memory, whose records may well carry more than is read. */
  finish(fromFile = true): History {
    const { history } = this;
    if (this.time === 0) this.fail('the history has no entries', 1);
    this.whole?.finish(fromFile);
    const failed = new Set(history.failures);
    if (failed.size > 0) history.calls = history.calls.filter((call) => !failed.has(call));
    return history;
  }

  private addWhole(whole: WholeOperations, entry: Entry): void {
    const { calls, failures, names } = this.history;
    entry.process ??= 0;
    entry.f = entry.op ?? entry.f;
    const process = this.processOf(entry);
    if (process === 'nemesis') return;
    const type = entry.type === undefined ? 'ok' : this.typeOf(entry);
    if (type === 'invoke')
      this.fail('this is an invocation, but the records before it are whole operations', entry.line);
    const call = whole.add(entry, process, this.nameOf(entry), type === 'ok');
    (type === 'fail' ? failures : calls).push(call);
    if (!names.has(call.op)) names.set(call.op, entry.line);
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
    call.key ??= entry.key ?? undefined;
    if (type === 'fail') {
      call.value ??= entry.value;
      this.history.failures.push(call);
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

  private nameOf({ f: written, op, value, line }: Entry): string {
    const f = written ?? op ?? (holdsTransaction(value) ? 'txn' : written);
    if (typeof f !== 'string') this.fail(lacks('f', f, 'the name of an operation'), line);
    return this.history.names.has(f) ? f : wordOf(f);
  }

  private fail(cause: string, line: number): never {
    throw new InputError(printable(cause), { file: this.file, line });
  }
}

function lacks(field: string, found: unknown, wanted: string): string {
  return found === undefined
    ? `the entry has no "${field}" field, which is ${wanted}`
    : `"${field}" is ${wanted}, not ${showValue(found)}`;
}
