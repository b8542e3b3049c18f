import { sameValue } from '../values.js';
import type { Model } from './model.js';
import { fromRules, isFalse, type Rule } from './rules.js';

const read: Rule<unknown> = { parameters: [], returns: (value) => value };
const write: Rule<unknown> = { parameters: ['value'], okValue: 'replaces', next: (_, args) => args[0] };
const cas: Rule<unknown> = {
  parameters: ['expected', 'next'],
  okValue: 'replaces',
  okMeans: true,
  returns: (value, args) => sameValue(value, args[0]),
  next: (value, args) => (sameValue(value, args[0]) ? args[1] : value),
  idle: isFalse,
};

const REGISTER = fromRules({ read, write });
const CAS_REGISTER = fromRules({ read, write, cas, compareAndSet: cas });

/** One value, which starts as nil. */
export function registerModel(initial: unknown = null): Model {
  return { name: 'register', init: () => initial, ...REGISTER };
}

/** A register with compare-and-set. */
export function casRegisterModel(initial: unknown = null): Model {
  return { name: 'cas-register', init: () => initial, ...CAS_REGISTER };
}
