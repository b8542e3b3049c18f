// YCSB's property files, and its properties as given to `-p`.
import { Pair, parseLines } from 'dot-properties';
import type { z } from 'zod';
import { InputError, type Place } from '../base/errors.js';
import { lineAt } from '../base/read-text.js';
import { didYouMean } from '../base/suggest.js';
import { count, decimal, mixOfWeights, quote } from './fields.js';
import { LIMITS } from './limits.js';
import { type Settings, settingsSchema } from './schema.js';
import { validate } from './source.js';
import type { Mix, Operation } from './workload.js';

export interface Property {
  /** As it was written. */
  name: string;
  value: string;
  place: Place;
}

const PROPORTIONS: Record<string, Operation> = {
  readproportion: 'read',
  updateproportion: 'update',
  insertproportion: 'insert',
  scanproportion: 'scan',
  readmodifywriteproportion: 'rmw',
};

/** Properties that are a scenario's field under another name. */
const RENAMED: Record<string, keyof Settings> = {
  recordcount: 'keys',
  requestdistribution: 'distribution',
  zipfianconstant: 'zipfConstant',
  hotspotdatafraction: 'hotKeys',
  hotspotopnfraction: 'hotOps',
  minscanlength: 'minScanLength',
  maxscanlength: 'maxScanLength',
  threadcount: 'threads',
};

/** Properties that are honoured at one value only: the way that a run always works. */
const FIXED: Record<string, string> = {
  readallfields: 'true',
  writeallfields: 'true',
  fieldlengthdistribution: 'constant',
  scanlengthdistribution: 'uniform',
  insertorder: 'hashed',
  insertstart: '0',
};

const OTHERS = ['workload', 'operationcount', 'maxexecutiontime', 'target', 'fieldcount', 'fieldlength'];
export const PROPERTY_NAMES = [...OTHERS, ...[PROPORTIONS, RENAMED, FIXED].flatMap(Object.keys)];

const FIELD_COUNT = 10;
const FIELD_LENGTH = 100;
const CORE_WORKLOAD = /^((site|com\.yahoo)\.ycsb\.workloads\.)?CoreWorkload$/i;

/** What a missing property means. YCSB has no usable default for `recordcount`. */
export const YCSB_DEFAULTS = {
  keys: 1000,
  prefill: 1,
  threads: [1],
  distribution: 'uniform',
  maxScanLength: 1000,
  keyStyle: 'ycsb',
  valueSize: FIELD_COUNT * FIELD_LENGTH,
  mix: mixOfWeights({ read: 0.95, update: 0.05 }),
} satisfies Settings;

/** Whether text sets a property that only YCSB has. */
export function looksLikeYcsb(text: string): boolean {
  return new RegExp(`^[ \\t]*(${PROPERTY_NAMES.join('|')})[ \\t]*[=: \\t]`, 'im').test(text);
}

export function parseProperties(text: string, file: string): Property[] {
  const pairs = parseLines(text, true).filter((node): node is Required<Pair> => node instanceof Pair);
  if (pairs.length > 1000) throw new InputError('more than the limit of 1,000 properties', { file });
  return pairs.map(({ key, value, range }) => {
    // Java keeps quotes, and a comment after a value, but no value here could hold either.
    const bare = value
      .replace(/\s#.*$/, '')
      .trim()
      .replace(/^(["'])(.*)\1$/, '$2');
    return { name: key, value: bare, place: { file, line: lineAt(text, range[0]) } };
  });
}

function read<Value>(schema: z.ZodType<Value>, { name, value, place }: Property): Value {
  return validate(schema, { value, blame: (_path, cause) => new InputError(`${name}: ${cause}`, place) });
}

/**
 * The settings that properties stand for. As in YCSB, a later property replaces an earlier one, and
 * proportions are weights; those that are not given keep their share of `baseMix`.
 */
export function settingsOfProperties(
  properties: Property[],
  baseMix: Mix,
): { settings: Settings; warnings: string[] } {
  const given = new Map(properties.map((property) => [property.name.toLowerCase(), property]));
  const optional = <Value>(name: string, schema: z.ZodType<Value>) => {
    const property = given.get(name);
    return property && read(schema, property);
  };
  const workload = given.get('workload');
  if (workload && !CORE_WORKLOAD.test(workload.value)) {
    const cause = `the workload class ${workload.value.slice(0, 200)} is not supported. Only CoreWorkload is.`;
    throw new InputError(cause, workload.place);
  }

  const settings: Settings = {};
  const weights: Partial<Mix> = {};
  const warnings: string[] = [];
  for (const [name, property] of given) {
    if (Object.hasOwn(RENAMED, name)) {
      const lowered = { ...property, value: property.value.toLowerCase() };
      Object.assign(settings, {
        [RENAMED[name]]: read<unknown>(settingsSchema.shape[RENAMED[name]], lowered),
      });
    } else if (Object.hasOwn(PROPORTIONS, name)) {
      weights[PROPORTIONS[name]] = read(decimal(0, 1e9), property);
    } else if (!OTHERS.includes(name) && FIXED[name] !== property.value.toLowerCase()) {
      warnings.push(ignored(name, property));
    }
  }

  if (Object.keys(weights).length > 0) {
    const all = { ...baseMix, ...weights };
    const place = properties.findLast(({ name }) => Object.hasOwn(PROPORTIONS, name.toLowerCase()))?.place;
    if (!Object.values(all).some(Boolean)) throw new InputError('every proportion is 0', place);
    settings.mix = mixOfWeights(all);
  }

  const [fields, length] = ['fieldcount', 'fieldlength'].map((name) =>
    optional(name, count(1, LIMITS.valueSize)),
  );
  const sized = given.get('fieldlength') ?? given.get('fieldcount');
  if (sized) {
    const value = String((fields ?? FIELD_COUNT) * (length ?? FIELD_LENGTH));
    settings.valueSize = read(settingsSchema.shape.valueSize, {
      ...sized,
      name: 'fieldcount times fieldlength',
      value,
    });
  }

  // For these three, YCSB takes 0 to mean no limit.
  const ops = optional('operationcount', count(0, LIMITS.ops));
  const seconds = optional('maxexecutiontime', count(0, LIMITS.durationMs / 1000));
  const rate = optional('target', count(0, LIMITS.rate));
  if (ops) settings.ops = ops;
  if (seconds) settings.duration = seconds * 1000;
  if (rate) settings.rate = rate;
  return { settings, warnings };
}

function ignored(name: string, { name: written, value, place }: Property): string {
  const why = Object.hasOwn(FIXED, name)
    ? ` A run always works as with ${name}=${FIXED[name]}.`
    : didYouMean(name.slice(0, 100), PROPERTY_NAMES);
  return new InputError(`the property ${quote(written)} (${quote(value)}) is ignored.${why}`, place).message;
}
