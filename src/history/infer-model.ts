// Picks a built-in model by the names of a history's operations, and then by what its reads returned.
import { InputError } from '../base/errors.js';
import { BUILTIN_MODELS } from '../linearize/models/builtin.js';
import { foldName, spellingIn } from '../linearize/models/signatures.js';
import { UNCHECKED } from '../linearize/operation.js';
import type { Call, History } from './pair.js';

const isCollection = (value: unknown): boolean => Array.isArray(value) || value instanceof Set;

/** Whether a model could have given this answer to a `read` or a `get`. */
const COULD_ANSWER: Record<string, (answer: unknown) => boolean> = {
  kv: (answer) => typeof answer === 'string',
  map: (answer) => answer !== '',
  set: isCollection,
  list: Array.isArray,
  counter: (answer) => typeof answer === 'number',
};

/** Models that mean the same by the operations and answers that they share. */
const FAMILIES = [
  ['register', 'cas-register', 'multi-register'],
  ['kv', 'map', 'list'],
];

/** The built-in models that have all these operations. */
export function modelsWith(names: readonly string[]): string[] {
  const models = [...BUILTIN_MODELS]
    .filter(([, make]) => names.every((name) => spellingIn(make(), name) !== undefined))
    .map(([name]) => name);
  // Without bounds or pops, an ordered map is just a map.
  return models.includes('map') ? models.filter((name) => name !== 'ordered-map') : models;
}

function couldAnswer(model: string, calls: readonly Call[]): boolean {
  const could = COULD_ANSWER[model];
  const isRead = ({ op }: Call): boolean => op.length <= 4 && ['read', 'get'].includes(foldName(op));
  return (
    !could ||
    calls.every(
      (call) => call.answer === undefined || call.answer === UNCHECKED || !isRead(call) || could(call.answer),
    )
  );
}

/** The name of the one model that fits. Throws an error that asks for `--model` if there is none, or several. */
export function inferModel({ file, calls, names }: History): string {
  const written = [...names.keys()];
  const named = modelsWith(written);
  if (named.length === 0) {
    const count = written.findIndex((_, index) => modelsWith(written.slice(0, index + 1)).length === 0);
    const others =
      modelsWith([written[count]]).length > 0 ? ` beside ${written.slice(0, count).join(', ')}` : '';
    throw new InputError(
      `no built-in model has the operation "${written[count]}"${others}. Give your own with --model ./file.`,
      { file, line: names.get(written[count]) },
    );
  }
  if (named.length === 1) return named[0];
  const fitting = named.filter((model) => couldAnswer(model, calls));
  const agree = FAMILIES.some((family) => fitting.every((model) => family.includes(model)));
  if (fitting.length === 1 || (fitting.length > 1 && agree)) return fitting[0];
  const choices = (fitting.length > 0 ? fitting : named).join(', ');
  throw new InputError(
    `the operations (${written.join(', ')}) fit more than one model: ${choices}. Choose one with --model.`,
    { file },
  );
}
