import { hasResult, type Operation } from '../operation.js';
import { canonical, sameValue, showValue } from '../values.js';
import { wrongInitial } from './initial.js';
import { mapModel } from './map.js';
import { type Model, REFUSED, type Signature } from './model.js';

type Entry = readonly [key: unknown, value: unknown];
/** In ascending order. */
type Entries = readonly Entry[];

const NAME = 'ordered-map';

function rankOf(key: unknown): number {
  if (typeof key === 'number' || typeof key === 'bigint') return Number.isNaN(key) ? 1 : 0;
  if (typeof key === 'string') return 2;
  return key instanceof Uint8Array || Array.isArray(key) ? 3 : 4;
}

/** Numbers, NaN, strings by code unit, and then bytes or lists, member by member. */
function compareKeys(a: unknown, b: unknown): number {
  const rank = rankOf(a);
  if (rank !== rankOf(b)) return rank - rankOf(b);
  if (rank === 4) return compareKeys(canonical(a), canonical(b));
  if (rank !== 3) return (a as string) < (b as string) ? -1 : Number((a as string) > (b as string));
  const [first, second] = [a as unknown[], b as unknown[]];
  for (let at = 0; at < first.length && at < second.length; at++) {
    const order = compareKeys(first[at], second[at]);
    if (order !== 0) return order;
  }
  return first.length - second.length;
}

/** An operation that picks an entry by its place in the order. */
interface Query {
  parameters: string[];
  pick(entries: Entries, key: unknown): Entry | undefined;
  removes?: true;
}

const first: Query = { parameters: [], pick: (entries) => entries[0] };
const last: Query = { parameters: [], pick: (entries) => entries.at(-1) };

const QUERIES = new Map<string, Query>(
  Object.entries({
    first,
    last,
    lowerBound: {
      parameters: ['key'],
      pick: (entries, bound) => entries.find(([key]) => compareKeys(key, bound) >= 0),
    },
    upperBound: {
      parameters: ['key'],
      pick: (entries, bound) => entries.findLast(([key]) => compareKeys(key, bound) <= 0),
    },
    popFirst: { ...first, removes: true },
    popLast: { ...last, removes: true },
  } satisfies Record<string, Query>),
);

function isAnswer(result: unknown): result is unknown[] {
  return Array.isArray(result) && (result.length === 1 || result.length === 2);
}

function signatureOf({ parameters }: Query): Signature {
  return {
    parameters,
    answers: true,
    fault: (query) =>
      !hasResult(query) || query.result == null || isAnswer(query.result)
        ? undefined
        : `${query.op} returns [key, value], [key] or nil, not ${showValue(query.result)}`,
  };
}

function answers(result: unknown, entry: Entry | undefined): boolean {
  if (entry === undefined) return result == null;
  return isAnswer(result) && result.every((part, at) => sameValue(part, entry[at]));
}

function valueIn(entries: Entries, key: unknown): unknown {
  return entries.find(([other]) => compareKeys(other, key) === 0)?.[1];
}

function withValue(entries: Entries, key: unknown, value: unknown): Entries {
  const below = entries.filter(([other]) => compareKeys(other, key) < 0);
  const above = entries.filter(([other]) => compareKeys(other, key) > 0);
  return value == null ? [...below, ...above] : [...below, [key, value], ...above];
}

/** An object has only text for keys, so there `"1"` is the key 1. */
function initialEntries(initial: unknown): Map<unknown, unknown> {
  if (initial == null || initial instanceof Map) return new Map(initial);
  if (Array.isArray(initial)) {
    if (initial.every((entry) => Array.isArray(entry) && entry.length === 2)) return new Map(initial);
  } else if (typeof initial === 'object') {
    return new Map(Object.entries(initial).map(([key, value]) => [String(+key) === key ? +key : key, value]));
  }
  throw wrongInitial(NAME, 'a list of entries, such as [[1,"a"]], or an object', initial);
}

/**
 * The map model, with atomic bounds and pops. `lowerBound` gives the least key at or above its
 * argument, and `upperBound` the greatest at or below it. Each returns `[key, value]`, or nil for
 * no entry; `[key]` leaves the value unchecked.
 */
export function orderedMapModel(initial?: unknown): Model {
  const start = initialEntries(initial);
  const byKey = mapModel(start);
  const isQuery = ({ op }: Operation): boolean => QUERIES.has(op);
  const whole: Model<Entries> = {
    name: NAME,
    signatures: {
      ...byKey.signatures,
      ...Object.fromEntries([...QUERIES].map(([op, query]) => [op, signatureOf(query)])),
    },
    init: () => [...start].filter(([, value]) => value != null).sort(([a], [b]) => compareKeys(a, b)),
    step(entries, operation) {
      const query = QUERIES.get(operation.op);
      const [key] = operation.args;
      if (query === undefined) {
        const before = valueIn(entries, key);
        const after = byKey.step(before, operation);
        if (after === REFUSED) return REFUSED;
        return after === before ? entries : withValue(entries, key, after);
      }
      const picked = query.pick(entries, key);
      if (hasResult(operation) && !answers(operation.result, picked)) return REFUSED;
      return query.removes ? entries.filter((entry) => entry !== picked) : entries;
    },
    results(entries, operation) {
      const query = QUERIES.get(operation.op);
      const [key] = operation.args;
      return query ? [query.pick(entries, key)] : (byKey.results?.(valueIn(entries, key), operation) ?? []);
    },
    readOnly(operation) {
      const query = QUERIES.get(operation.op);
      if (query === undefined) return byKey.readOnly?.(operation) === true;
      return !query.removes || (hasResult(operation) && operation.result == null);
    },
    fingerprint: canonical,
    describe: (entries) => showValue(new Map(entries)),
    // Only bounds and pops tie one key to another. Without them each key is checked alone, which is far quicker.
    adapt: (operations) =>
      operations.some(isQuery) ? whole : { ...(byKey.adapt?.(operations) ?? byKey), name: NAME },
  };
  return whole;
}
