import { sameValue } from '../values.js';
import { initialEntries } from './initial.js';
import type { Model } from './model.js';
import { fromRules, isBoolean, isFalse, isNil, type Rule } from './rules.js';

/** `update` takes a function, or what a file can hold in its place: `{ add: n }` or the new value. */
function changed(value: unknown, change: unknown): unknown {
  if (value == null) return undefined;
  if (typeof change === 'function') return change(value);
  const adds = typeof change === 'object' && change !== null && 'add' in change;
  return adds ? (value as number) + (change.add as number) : change;
}

const current = (value: unknown): unknown => value;
const present = (value: unknown): boolean => value != null;
const KEY = ['key'];
const KEY_VALUE = ['key', 'value'];

const set: Rule<unknown> = { parameters: KEY_VALUE, okValue: 'fills', next: (_, args) => args[1] };
const compareAndSet: Rule<unknown> = {
  parameters: ['key', 'expected', 'next'],
  okValue: 'fills',
  okMeans: true,
  returns: (value, args) => sameValue(value, args[1]),
  next: (value, args) => (sameValue(value, args[1]) ? args[2] : value),
  idle: isFalse,
};

// The state is the value of one key.
const RULES = fromRules<unknown>({
  get: { parameters: KEY, returns: current },
  has: { parameters: KEY, returns: present },
  insert: { parameters: KEY_VALUE, returns: current, next: (_, args) => args[1] },
  set,
  put: set,
  remove: { parameters: KEY, returns: current, next: () => undefined, idle: isNil },
  delete: { parameters: KEY, returns: present, checks: isBoolean, next: () => undefined, idle: isFalse },
  tryInsert: {
    parameters: KEY_VALUE,
    okMeans: true,
    returns: isNil,
    next: (value, args) => value ?? args[1],
    idle: isFalse,
  },
  replace: {
    parameters: KEY_VALUE,
    returns: current,
    next: (value, args) => (value == null ? value : args[1]),
    idle: isNil,
  },
  getOrInsert: {
    parameters: KEY_VALUE,
    returns: (value, args) => value ?? args[1],
    next: (value, args) => value ?? args[1],
  },
  update: {
    parameters: ['key', 'change'],
    returns: (value, args) => changed(value, args[1]),
    next: (value, args) => changed(value, args[1]),
  },
  compareAndSet,
  cas: compareAndSet,
});

/** The atomic operations of a map adapter. The result of `set` is unchecked, as is a non-boolean one of `delete`. */
export function mapModel(initial?: unknown): Model {
  return { name: 'map', init: initialEntries('map', initial), keyOf: ({ args }) => args[0], ...RULES };
}
