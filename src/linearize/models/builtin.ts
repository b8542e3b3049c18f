import { counterModel } from './counter.js';
import { kvModel } from './kv.js';
import { listModel } from './list.js';
import { mapModel } from './map.js';
import type { Model } from './model.js';
import { multiRegisterModel } from './multi-register.js';
import { mutexModel } from './mutex.js';
import { orderedMapModel } from './ordered-map.js';
import { queueModel } from './queue.js';
import { casRegisterModel, registerModel } from './register.js';
import { setModel } from './set.js';
import { stackModel } from './stack.js';

/** Makes a model that starts in the state that `--initial` gives. */
export type ModelMaker = (initial?: unknown) => Model;

/** The models that `--model` knows by name. Where several fit a history equally, the first is inferred. */
export const BUILTIN_MODELS: ReadonlyMap<string, ModelMaker> = new Map(
  [
    registerModel,
    casRegisterModel,
    multiRegisterModel,
    kvModel,
    mapModel,
    orderedMapModel,
    setModel,
    queueModel,
    stackModel,
    counterModel,
    mutexModel,
    listModel,
  ].map((make: ModelMaker) => [make().name, make]),
);
