// Jepsen's independent tests write every value as `[key value]`. Nothing in a file says so, so it is
// told from the values, and a line that contradicts the rest is refused.
import { InputError } from '../base/errors.js';
import type { Model } from '../linearize/models/model.js';
import { hasAccesses, holdsTransaction } from '../linearize/models/multi-register.js';
import { foldName, spellingIn } from '../linearize/models/signatures.js';
import { sameValue, showValue } from '../linearize/values.js';
import { isAcknowledgement } from './late-values.js';
import type { Call, History } from './pair.js';

type Tuple = [key: unknown, value: unknown];

/** The built-in operations that take no argument but a key, so that `[key nil]` can be nothing else. */
const TAKES_NOTHING =
  /^(read|get|dequeue|drain|pop|peek|acquire|release|lock|unlock|tryacquire|trylock|inc|incr|increment|dec|decr|decrement|txn)$/;

export const isPair = (value: unknown): value is Tuple => Array.isArray(value) && value.length === 2;

interface Kind {
  reads: boolean;
  swaps: boolean;
  takesNothing: boolean;
}

function kindOf(op: string, own: Model | undefined): Kind {
  const name = foldName(op);
  const reads = name === 'read' || name === 'get';
  const bare = own?.signatures?.[spellingIn(own, op) ?? '']?.parameters.length === 0;
  return {
    reads,
    swaps: name === 'cas' || name === 'compareandset',
    takesNothing: own ? reads || bare : TAKES_NOTHING.test(name),
  };
}

class Tuples {
  private readonly kinds: Map<string, Kind>;

  constructor(
    private readonly history: History,
    private readonly own: Model | undefined,
  ) {
    this.kinds = new Map([...history.names.keys()].map((op) => [op, kindOf(op, own)]));
  }

  unwrap(): void {
    const { calls, failures } = this.history;
    if (calls.some(({ key, hasArgs }) => key !== undefined || hasArgs)) return;
    const proof = calls.find(this.proves) ?? failures.find(this.proves);
    if (proof) {
      const odd = calls.filter((call) => !this.invoked(call));
      // A user's model may take what it likes.
      if (odd.length > 0 && this.own) return;
      if (odd.length > 0) this.refuse(odd, proof);
    } else if (this.own || !this.suggestKeys()) return;
    for (const call of calls) this.split(call, proof ?? calls[0]);
    for (const call of failures) [call.key, call.value] = this.invoked(call) ?? [undefined, call.value];
  }

  private kind({ op }: Call): Kind {
    return this.kinds.get(op) as Kind;
  }

  private readonly proves = (call: Call): boolean => {
    const { value } = call;
    if (!isPair(value)) return false;
    return value[1] === null
      ? this.kind(call).takesNothing
      : !this.own && hasAccesses(value[1]) && call.op === 'txn';
  };

  /** With no proof, whether every value is a tuple and some would make little sense as anything else. */
  private suggestKeys(): boolean {
    const { calls } = this.history;
    const suggests = (call: Call): boolean => {
      const { value, answer } = call;
      const { swaps, reads } = this.kind(call);
      if (swaps)
        return Array.isArray(value) && (value.length === 3 || (isPair(value[1]) && !Array.isArray(value[0])));
      if (reads) return value != null && !Array.isArray(value) && calls.length > 1;
      return (
        isPair(value) && isPair(answer) && typeof answer[1] === 'boolean' && typeof value[1] !== 'boolean'
      );
    };
    // The operations of a map take their keys themselves.
    const ofMap = [...this.kinds.keys()].some((op) => /^(get|put|set|insert)$/i.test(op));
    if (ofMap || !calls.some(suggests)) return false;
    const { failures } = this.history;
    const hasTuples = [...calls, ...failures].some(
      (call) => !this.kind(call).reads && Array.isArray(call.value),
    );
    return hasTuples && calls.every((call) => this.invoked(call));
  }

  /** A compare-and-set may have its key beside its two values. */
  private tupleOf(call: Call, value: unknown): Tuple | undefined {
    if (!Array.isArray(value)) return undefined;
    if (value.length === 3 && this.kind(call).swaps) return [value[0], value.slice(1)];
    return isPair(value) && !hasAccesses(value) ? value : undefined;
  }

  /** The key and value of an invocation. A read may give its key alone, and any call may leave both to its `:ok`. */
  private invoked(call: Call): Tuple | undefined {
    const { value, answer, end } = call;
    const { reads } = this.kind(call);
    if (value != null)
      return this.tupleOf(call, value) ?? (reads && !Array.isArray(value) ? [value, null] : undefined);
    if (end === Infinity) return reads ? [undefined, null] : undefined;
    const completed = this.tupleOf(call, answer);
    return completed && [completed[0], null];
  }

  private split(call: Call, example: Call): void {
    const { answer, hasResult, line, endLine } = call;
    const [key, value] = this.invoked(call) as Tuple;
    const completed = hasResult ? undefined : this.tupleOf(call, answer);
    const keyAlone = call.value != null && !Array.isArray(call.value);
    if (completed && sameValue(completed[0], key)) call.answer = completed[1];
    else if (answer !== undefined && !hasResult && !keyAlone) {
      const saysNothing = (answer === null || isAcknowledgement(answer)) && !this.kind(call).reads;
      const isLock = /acquire|release|lock/i.test(call.op);
      if (!saysNothing || (value === null && !isLock)) {
        const cause = completed
          ? `this completes key ${showValue(completed[0])}, but line ${line} invoked key ${showValue(key)}`
          : `the values are [key value] tuples, as on line ${example.line}, but this one is ${showValue(answer)}`;
        this.fail(cause, endLine ?? line);
      }
    }
    [call.key, call.value] = [key, value];
  }

  /** Blames the side that has fewer lines. */
  private refuse(odd: readonly Call[], proof: Call): never {
    const [first] = odd;
    if (2 * odd.length <= this.history.calls.length) {
      this.fail(
        `the values are [key value] tuples, as on line ${proof.line}, but this one is ${showValue(first.value)}`,
        first.line,
      );
    }
    this.fail(
      `${showValue(proof.value)} is a [key value] tuple, but most values are not, as on line ${first.line}`,
      proof.line,
    );
  }

  private fail(cause: string, line: number | undefined): never {
    throw new InputError(cause, { file: this.history.file, line });
  }
}

/** Moves each key from its tuple to its call. `own` is the model, if it is a user's. */
export function unwrapKeys(history: History, own: Model | undefined): void {
  new Tuples(history, own).unwrap();
}

/** Some tests name a transaction by what it does, as `:read` or `:write`. */
export function nameTransactions(history: History): void {
  const { calls, failures, names } = history;
  const fits = ({ value, answer }: Call): boolean =>
    holdsTransaction(value) ||
    value == null ||
    (isPair(value) && value[1] === null) ||
    holdsTransaction(answer);
  if (!calls.every(fits) || !calls.some(({ value }) => holdsTransaction(value))) return;
  if ([...names.keys()].some((name) => !/^(txn|transaction|read|write|append|r|w)$/i.test(name))) return;
  for (const list of [calls, failures]) for (const call of list) call.op = 'txn';
  history.names = new Map([['txn', calls[0].line]]);
}
