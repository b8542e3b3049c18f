// Reading a model's initial state, which the user gives as JSON.
import { InputError } from '../../base/errors.js';
import { showValue } from '../values.js';

export function wrongInitial(model: string, wanted: string, initial: unknown): InputError {
  return new InputError(`the initial state of the ${model} model is ${wanted}, not ${showValue(initial)}`);
}

/** The items that a collection starts with. */
export function initialItems(model: string, initial: unknown): unknown[] {
  if (initial == null) return [];
  if (Array.isArray(initial) || initial instanceof Set) return [...initial];
  throw wrongInitial(model, 'a list, such as [1,2]', initial);
}

/** Looks up the value that a key starts with. JSON has only text for keys, so `"1"` serves the key 1. */
export function initialEntries(model: string, initial: unknown): (key: unknown) => unknown {
  if (initial == null) return () => undefined;
  if (initial instanceof Map) return (key) => initial.get(key);
  if (typeof initial !== 'object' || Array.isArray(initial)) {
    throw wrongInitial(model, 'an object, such as {"x":0}', initial);
  }
  const entries = new Map(Object.entries(initial));
  return (key) => entries.get(String(key));
}
