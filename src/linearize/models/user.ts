// Makes a model of whatever a user's module exports, and words what is wrong with it.
import { InputError, messageOf } from '../../base/errors.js';
import type { Operation } from '../operation.js';
import { sameValue, showValue } from '../values.js';
import type { ModelMaker } from './builtin.js';
import { classModel } from './from-class.js';
import { inputOf, type StepInput, type StepModel, stepModel } from './from-steps.js';
import type { Model, Signature } from './model.js';

type Members = Record<string, unknown>;
type Class = (new (initial?: never) => object) & { keyOf?(input: StepInput): unknown };

const SHAPES = 'Export a class with a method for each operation, or init() and step(state, input, output).';
/** Each member of a step model, with the other names that it may have, Porcupine's among them. */
const ALIASES = {
  init: ['init', 'initial', 'initialstate'],
  step: ['step'],
  keyOf: ['keyof', 'partitionkey'],
  readOnly: ['readonly'],
  results: ['results'],
  describe: ['describe', 'describestate'],
};

/** The result of an `:ok` that says no more. Any result of a method but `false` fits it. */
const SUCCEEDED = Symbol('ok');

function memberNames(object: object): string[] {
  const names: string[] = [];
  for (let at = object; at && at !== Object.prototype; at = Object.getPrototypeOf(at)) {
    names.push(...Object.getOwnPropertyNames(at));
  }
  return names.filter((name) => name !== 'constructor');
}

function find(object: object, aliases: readonly string[]): string | undefined {
  return memberNames(object).find((name) => aliases.includes(name.toLowerCase()));
}

function isClass(value: unknown): value is Class {
  return (
    typeof value === 'function' && (/^class\b/.test(String(value)) || memberNames(value.prototype).length > 0)
  );
}

function stepsOf(object: Members, file: string): StepModel {
  const model: Members = { operations: Array.isArray(object.operations) ? object.operations : undefined };
  for (const [name, aliases] of Object.entries(ALIASES)) {
    const found = find(object, aliases);
    if (found === undefined) continue;
    const member = object[found];
    if (typeof member === 'function') model[name] = member.bind(object);
    else if (name === 'init') model.init = () => member;
    else throw new InputError(`the model's ${found} must be a function, not ${showValue(member)}`, { file });
  }
  const missing = ['step', 'init'].find((name) => !model[name]);
  if (missing) throw new InputError(`the model has no ${missing}(). ${SHAPES}`, { file });
  return model as unknown as StepModel;
}

/** A method's parameters are counted. Where it has defaults, or is no method, a value may be left out. */
function signatureOf(member: unknown): Signature {
  const declared = typeof member === 'function' ? (/\(([^)]*)\)/.exec(String(member))?.[1].trim() ?? '') : '';
  const count = typeof member === 'function' ? member.length || Number(declared !== '') : 0;
  const parameters = Array.from({ length: count }, (_, index) => `argument${index + 1}`);
  const optional = /=|\.\.\./.test(declared);
  return { parameters, okMeans: SUCCEEDED, optional, ...(!optional && { okValue: 'fills' }) };
}

/** Files say less than methods return: a bare `:ok` for `true`, and in JSON a list for a set. */
function accepts(result: unknown, recorded: unknown): boolean {
  if (recorded === SUCCEEDED) return result !== false;
  if (result === true && recorded == null) return true;
  return sameValue(result, result instanceof Set && Array.isArray(recorded) ? new Set(recorded) : recorded);
}

function fromClass(Class: Class, name: string, initial: unknown): Model {
  const instance = new Class(structuredClone(initial) as never) as Members;
  const operations = memberNames(instance).filter(
    (member) => !Object.hasOwn(instance, member) || typeof instance[member] === 'function',
  );
  const model = classModel(Class, {
    name,
    initial,
    keyOf: Class.keyOf && ((operation) => Class.keyOf?.(inputOf(operation))),
    accepts,
  });
  return {
    ...model,
    signatures: Object.fromEntries(operations.map((op) => [op, signatureOf(instance[op])])),
  };
}

function modelOf(exported: unknown, file: string, fallbackName: string, initial: unknown): Model {
  let source = exported;
  if (isClass(source)) {
    const steps = ['init', 'step'].every((name) => name in (source as Class).prototype);
    if (!steps) return fromClass(source, source.name.replace(/^_?default$/, '') || fallbackName, initial);
    source = new source();
  } else if (typeof source === 'function') source = source(initial);
  if (typeof source !== 'object' || source === null) {
    throw new InputError(`${showValue(source)} is not a model. ${SHAPES}`, { file });
  }
  const { name } = source as Members;
  const isFactory = typeof exported === 'function' && !isClass(exported) && exported.length > 0;
  return stepModel(
    stepsOf(source as Members, file),
    typeof name === 'string' ? name : fallbackName,
    isFactory ? undefined : initial,
  );
}

/** Whatever a model throws becomes an error that names the model's file and the operation. */
function guarded(model: Model, file: string): Model {
  const guard =
    <Args extends unknown[], Result>(work: (...args: Args) => Result) =>
    (...args: Args): Result => {
      try {
        return work(...args);
      } catch (thrown) {
        const { op, line } = Object(args.at(-1)) as Partial<Operation>;
        const where = line === undefined ? '' : ` on "${op}" (line ${line} of the history)`;
        throw new InputError(`the model failed${where}: ${messageOf(thrown)}`, { file });
      }
    };
  const members = Object.entries(model).map(([name, member]) => [
    name,
    typeof member === 'function' ? guard(member) : member,
  ]);
  return Object.fromEntries(members);
}

/** `source` is a class, an object with `init` and `step`, or a function that returns such an object. */
export function userModel(source: unknown, file: string, fallbackName: string): ModelMaker {
  return (initial) => {
    try {
      return guarded(modelOf(source, file, fallbackName, initial), file);
    } catch (thrown) {
      if (thrown instanceof InputError) throw thrown;
      throw new InputError(`the model cannot be made: ${messageOf(thrown)}`, { file });
    }
  };
}

/** The model among a module's exports: the default, `model`, `init` and `step` themselves, or the only one. */
export function exportedModel(exports: Members, file: string): unknown {
  const named = Object.keys(exports).filter((name) => name !== '__esModule' && name !== 'module.exports');
  if (find(exports, ALIASES.step)) return exports;
  const chosen = exports.default ?? exports.model ?? (named.length === 1 ? exports[named[0]] : undefined);
  if (chosen === undefined) {
    const found = named.length === 0 ? 'exports nothing' : `has no default export, only ${named.join(', ')}`;
    throw new InputError(`the module ${found}. ${SHAPES}`, { file });
  }
  // CommonJS puts its exports one level down.
  const inner = Object.getPrototypeOf(chosen) === Object.prototype ? Object.values(chosen as Members) : [];
  const wraps = inner.length === 1 && (isClass(inner[0]) || find(Object(inner[0]), ALIASES.step));
  return wraps ? inner[0] : chosen;
}
