// Says where the value that a culprit saw came from, or what it missed. This needs the calls that
// failed, which the checker never sees, and the meaning of the built-in operations.
import { shellWord } from '../base/escape.js';
import type { Model } from '../linearize/models/model.js';
import { hasResult, isPending, type Operation } from '../linearize/operation.js';
import type { Explanation } from '../linearize/outcome.js';
import { canonical, identityOf, sameValue, showValue } from '../linearize/values.js';
import { boundFailures } from './bind.js';
import type { History } from './pair.js';
import { isPair } from './tuples.js';
import { toJsonValue } from './write.js';

/** A value, under the key that it has within the model, if any. */
type Held = readonly [key: unknown, value: unknown];

const COLLECTIONS = ['set', 'queue', 'stack', 'list'];
const SWAPS = ['cas', 'compareAndSet'];
const WRITES = [
  'write',
  'put',
  'set',
  'insert',
  'tryInsert',
  'replace',
  'getOrInsert',
  'append',
  'add',
  'enqueue',
  'push',
  ...SWAPS,
];
const READS = ['read', 'get', 'dequeue', 'pop', 'peek', 'remove', 'insert', 'replace'];
const LONGEST = 100;

const shown = (value: unknown): string => showValue(value).replace(/^(.{100}).+/su, '$1…');
const place = ({ op, process, line }: Operation): string =>
  `${op} by process ${String(process).slice(0, LONGEST)} on line ${line}`;
const keyIn = (model: Model, { op, args }: Operation): unknown =>
  model.signatures?.[op]?.parameters[0] === 'key' ? args[0] : undefined;

function writtenBy(model: Model, operation: Operation): Held[] {
  const { op, args } = operation;
  if (op !== 'txn') return WRITES.includes(op) ? [[keyIn(model, operation), args.at(-1)]] : [];
  return (model.cells?.accessesOf(operation) ?? [])
    .filter(([kind]) => kind !== 'read')
    .map(([, key, value]) => [key, value]);
}

function seenBy(model: Model, operation: Operation, isAppended: (key: unknown) => boolean): Held[] {
  const { op, args, result } = operation;
  const key = keyIn(model, operation);
  const members = (under: unknown, all: unknown): Held[] =>
    [...((all ?? []) as unknown[])].map((one) => [under, one]);
  if (!hasResult(operation)) return [];
  if (op === 'txn') {
    const reads = (model.cells?.accessesOf(operation) ?? []).filter(([kind]) => kind === 'read');
    return reads.flatMap(([, under, value]) =>
      Array.isArray(value) && isAppended(under) ? members(under, value) : [[under, value] as Held],
    );
  }
  if (SWAPS.includes(op)) return result === true ? [[key, args.at(-2)]] : [];
  if (op === 'read' && COLLECTIONS.includes(model.name)) return members(key, result);
  if (model.name === 'set') return op !== 'add' && result === true ? [[key, args[0]]] : [];
  return READS.includes(op) ? [[key, result]] : [];
}

function initialAdvice(model: Model, [key, value]: Held): string {
  const state =
    key !== undefined ? { [String(key)]: value } : COLLECTIONS.includes(model.name) ? [value] : value;
  const json = JSON.stringify(state, toJsonValue);
  return json.length > LONGEST ? 'give it with --initial' : `try --initial ${shellWord(json)}`;
}

class Causes {
  private readonly culprit: Operation;
  /** The calls on the culprit's object. */
  private readonly calls: Operation[];
  private readonly failures: Operation[];

  constructor(
    history: History,
    private readonly model: Model,
    private readonly explanation: Explanation,
    private readonly initial: unknown,
  ) {
    this.culprit = explanation.culprit;
    const isNear = ({ key }: Operation): boolean => sameValue(key, this.culprit.key);
    this.calls = history.calls.filter(isNear);
    this.failures = boundFailures(history, model).filter(
      (call) => isNear(call) && call.start <= this.culprit.end,
    );
  }

  list(): string[] {
    const { model, culprit } = this;
    if (model.name === 'counter') return this.ofCounter();
    const ofDrain = this.calls.some(({ op, line }) => op === 'drain' && line === culprit.line);
    const causes = [
      this.ofValue(),
      culprit.op === 'read' && model.name === 'set' && this.ofLostElement(),
      ofDrain && 'The call is a drain, which dequeues until it finds the queue empty.',
      this.mayHaveTuples() && 'If the values are [key value] tuples, invoke each read with [key nil].',
    ];
    return causes.filter((cause) => typeof cause === 'string');
  }

  private ofCounter(): string[] {
    const { prefix, allowed } = this.explanation;
    const { result } = this.culprit;
    const isFirst = !prefix.some(
      (one) => hasResult(one) && ['read', 'getAndAdd', 'addAndGet'].includes(one.op),
    );
    if (!isFirst || this.initial !== undefined || typeof result !== 'number' || allowed.length !== 1)
      return [];
    const start = result - (allowed[0] as number);
    return start > 0 ? [`If the counter did not start at 0, try --initial ${start}.`] : [];
  }

  private ofValue(): string | undefined {
    const { model, culprit } = this;
    const isAppended = (key: unknown): boolean =>
      [this.calls, this.failures].some((list) =>
        list.some((call) =>
          model.cells?.accessesOf(call).some(([kind, other]) => kind === 'append' && sameValue(key, other)),
        ),
      );
    const seen = seenBy(model, culprit, isAppended).filter(([, value]) => value != null && value !== '');
    const names = new Set(seen.map(([, value]) => identityOf(value)));
    const isText = model.name === 'kv';
    const firstWrites = new Map<string, Operation>();
    for (const call of this.calls) {
      if (call.result === false && hasResult(call)) continue;
      for (const held of writtenBy(model, call)) {
        if (!isText && !names.has(identityOf(held[1]))) continue;
        if (call.start < (firstWrites.get(canonical(held))?.start ?? Infinity))
          firstWrites.set(canonical(held), call);
      }
    }
    const words = this.initial === undefined ? '' : canonical(this.initial);
    const isInitial = (value: unknown): boolean => words.includes(canonical(value));
    const odd = seen.find(
      (held) =>
        !isInitial(held[1]) && !((firstWrites.get(canonical(held))?.start ?? Infinity) <= culprit.end),
    );
    if (!odd) return undefined;

    const [key, value] = odd;
    const gave = (held: Held): boolean =>
      sameValue(held[0], key) &&
      (isText
        ? held[1] !== '' && String(value).includes(String(held[1])) && !firstWrites.has(canonical(held))
        : sameValue(held[1], value));
    for (const failure of this.failures.toReversed()) {
      const held = writtenBy(model, failure).find(gave);
      if (!held) continue;
      const end = failure.endLine ? ` on line ${failure.endLine}` : '';
      return `${shown(held[1])} comes from the ${place(failure)}, which failed${end}. A call that may have taken effect must complete with :info, not :fail.`;
    }
    const later = firstWrites.get(canonical(odd));
    if (later) return `${shown(value)} is first written later, by the ${place(later)}.`;
    // Appends and updates make values that no call names.
    if (
      this.calls.some(
        (call) =>
          (isText ? call.op === 'append' : call.op === 'update') &&
          call.start <= culprit.end &&
          sameValue(call.args[0], key),
      )
    )
      return undefined;
    const overwritten = this.calls.some(
      (call) => call.end < culprit.start && writtenBy(model, call).some((held) => sameValue(held[0], key)),
    );
    const mayBeInitial = COLLECTIONS.includes(model.name) || !overwritten;
    return `Nothing wrote ${shown(value)}.${mayBeInitial ? ` If it was there at the start, ${initialAdvice(model, odd)}.` : ''}`;
  }

  private ofLostElement(): string | undefined {
    const { culprit } = this;
    const removals = this.calls.filter(({ op }) => op === 'remove' || op === 'delete');
    const excused = new Set(
      [...((culprit.result ?? []) as unknown[]), ...removals.map(({ args }) => args[0])].map(identityOf),
    );
    for (const call of this.calls) {
      if (isPending(call) || call.end >= culprit.start) continue;
      const held = [...writtenBy(this.model, call), ...seenBy(this.model, call, () => false)];
      const lost = held.find(([, element]) => !excused.has(identityOf(element)));
      if (lost) return `It lacks ${shown(lost[1])}, which was there after the ${place(call)}.`;
    }
    return undefined;
  }

  private mayHaveTuples(): boolean {
    const { op, key, result } = this.culprit;
    const isTuple = (call: Operation): boolean =>
      isPending(call) || isPair(call.op === 'read' ? call.result : call.args[0]);
    return (
      op === 'read' &&
      key === undefined &&
      this.model.name === 'register' &&
      isPair(result) &&
      this.calls.every(isTuple)
    );
  }
}

/** For a built-in model. */
export function causesOf(
  history: History,
  model: Model,
  explanation: Explanation,
  initial: unknown,
): string[] {
  return new Causes(history, model, explanation, initial).list();
}
