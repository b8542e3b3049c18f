import { hasResult, type Operation } from '../operation.js';
import { Literal, showValue } from '../values.js';
import { initialEntries } from './initial.js';
import { type Model, REFUSED } from './model.js';
import { fromRules } from './rules.js';

const textOf = (value: unknown): string => (value == null ? '' : String(value));
const faultOf = (value: unknown): string | undefined =>
  typeof value === 'object' && value !== null && !(value instanceof Literal)
    ? `the kv model holds text, not ${showValue(value)}. The map model holds any value.`
    : undefined;

const KEY_VALUE = {
  parameters: ['key', 'value'],
  okValue: 'fills' as const,
  fault: ({ args }: Operation) => faultOf(args[1]),
};

// The state is the text of one key.
const RULES = fromRules<string>({
  get: { parameters: ['key'], returns: (text) => text, fault: ({ result }) => faultOf(result) },
  put: { ...KEY_VALUE, next: (_, args) => textOf(args[1]) },
  append: { ...KEY_VALUE, next: (text, args) => text + textOf(args[1]) },
});

const NEVER_READ = -1;

/**
 * No `get` can succeed on a text that starts none of their results, whatever is appended to it, so
 * all such texts are as one. Otherwise n concurrent appends would give n! states.
 */
function fingerprintFor(operations: readonly Operation[]): (text: string) => number {
  const gets = operations.filter((operation) => operation.op === 'get' && hasResult(operation));
  const results = [...new Set(gets.map(({ result }) => textOf(result)))].sort();
  return (text) => {
    let [low, high] = [0, results.length];
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (results[middle] < text) low = middle + 1;
      else high = middle;
    }
    // The first result that the text starts, and its length, tell which text it is.
    const starts = low < results.length && results[low].slice(0, text.length) === text;
    return starts ? text.length * results.length + low : NEVER_READ;
  };
}

/** Text by key, with `get`, `put` and `append`. A missing key reads as "". */
export function kvModel(initial?: unknown): Model {
  const initialOf = initialEntries('kv', initial);
  const model: Model<string> = {
    name: 'kv',
    ...RULES,
    init: (key) => textOf(initialOf(key)),
    step(text, operation) {
      if (operation.op !== 'get' || !hasResult(operation)) return RULES.step(text, operation);
      return text === textOf(operation.result) ? text : REFUSED;
    },
    keyOf: ({ args }) => args[0],
    fingerprintFor,
    cells: {
      accessesOf(operation) {
        const { op, args, result } = operation;
        if (op === 'get') return hasResult(operation) ? [['read', args[0], result]] : [];
        return [[op === 'put' ? 'write' : 'append', args[0], args[1]]];
      },
      valueIn: (text) => text,
      leadsTo: (value, result) => textOf(result).startsWith(textOf(value)),
    },
  };
  return model;
}
