import type { Model } from './model.js';

/** `compare-and-set`, `COMPARE_AND_SET` and `compareAndSet` are one name, as are `contains?` and `contains`. */
export function foldName(name: string): string {
  return name.toLowerCase().replace(/[-_ ]|[?!]$/g, '');
}

/** The model's own spelling of an operation, or undefined if it has no such operation. */
export function spellingIn(model: Model, written: string): string | undefined {
  const names = operationNames(model);
  if (!names || names.includes(written)) return written;
  return names.find((name) => foldName(name) === foldName(written));
}

/** Undefined for a model that takes any name. */
export function operationNames({ signatures, names }: Model): readonly string[] | undefined {
  return signatures ? Object.keys(signatures) : names;
}
