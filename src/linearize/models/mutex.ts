import { UNCHECKED } from '../operation.js';
import { wrongInitial } from './initial.js';
import { type Model, REFUSED } from './model.js';
import { fromRules, isFalse, type Rule } from './rules.js';

const acquire: Rule<boolean> = {
  parameters: [],
  okMeans: UNCHECKED,
  next: (held) => (held ? REFUSED : true),
};
const release: Rule<boolean> = {
  parameters: [],
  okMeans: UNCHECKED,
  next: (held) => (held ? false : REFUSED),
};
const tryAcquire: Rule<boolean> = {
  parameters: [],
  okMeans: true,
  returns: (held) => !held,
  next: () => true,
  idle: isFalse,
};

const RULES = fromRules({
  acquire,
  release,
  tryAcquire,
  lock: acquire,
  unlock: release,
  tryLock: tryAcquire,
});

/** A lock, which starts free. Any process may release it. */
export function mutexModel(initial?: unknown): Model {
  const start = initial ?? false;
  if (typeof start !== 'boolean') throw wrongInitial('mutex', 'true (held) or false', initial);
  const model: Model<boolean> = {
    name: 'mutex',
    ...RULES,
    init: () => start,
    describe: (held) => (held ? 'held' : 'free'),
  };
  return model;
}
