import { existsSync } from 'node:fs';
import { parse } from 'node:path';
import { InputError, type Place } from '../base/errors.js';
import { noteInput } from '../base/inputs.js';
import { didYouMean } from '../base/suggest.js';
import { BUILTIN_MODELS, type ModelMaker } from '../linearize/models/builtin.js';
import type { StepModel } from '../linearize/models/from-steps.js';
import { foldName } from '../linearize/models/signatures.js';
import { exportedModel, userModel } from '../linearize/models/user.js';
import { importModule } from '../platform/import-module.js';

/** The name of a built-in model, the path of a module, a plain sequential class, or `init` and `step`. */
export type ModelSource = string | StepModel | (new (initial?: never) => object);

export interface ResolvedModel {
  make: ModelMaker;
  /** Where the model comes from, if it is a user's own. */
  origin?: string;
}

function findBuiltin(written: string): ModelMaker | undefined {
  return [...BUILTIN_MODELS].find(([name]) => foldName(name) === foldName(written))?.[1];
}

export function builtinModel(written: string, place?: Place): ModelMaker {
  const make = findBuiltin(written);
  if (make) return make;
  const names = [...BUILTIN_MODELS.keys()];
  const choices = `The models are ${names.join(', ')}; --model ./file loads your own.`;
  throw new InputError(`unknown model "${written}".${didYouMean(written, names)} ${choices}`, place);
}

export async function resolveModel(source: ModelSource): Promise<ResolvedModel> {
  if (typeof source !== 'string') return { make: userModel(source, '<model>', 'custom'), origin: '<model>' };
  if (findBuiltin(source) || !(/[./\\]/.test(source) || existsSync(source)))
    return { make: builtinModel(source) };
  noteInput(source);
  const exported = exportedModel(await importModule(source), source);
  return { make: userModel(exported, source, parse(source).name), origin: source };
}
