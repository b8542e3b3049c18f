// YCSB's property files, and its properties as given to `-p`.
import { Pair, parseLines } from 'dot-properties';
import { distance } from 'fastest-levenshtein';
import type { z } from 'zod';
import { InputError, type Place } from '../base/errors.js';
import { lineAt } from '../base/read-text.js';
import { didYouMean } from '../base/suggest.js';
import { count, decimal, fraction, mixOfWeights, quote } from './fields.js';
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
  deleteproportion: 'remove',
};

/** Properties that are a scenario's field under another name. */
const RENAMED: Record<string, keyof Settings> = {
  recordcount: 'keys',
  requestdistribution: 'distribution',
  zipfianconstant: 'zipfConstant',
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

const OTHERS = [
  'workload',
  'dotransactions',
  'operationcount',
  'maxexecutiontime',
  'target',
  'fieldcount',
  'fieldlength',
  'hotspotdatafraction',
  'hotspotopnfraction',
  'exponential.frac',
  'exponential.percentile',
];
export const PROPERTY_NAMES = [...OTHERS, ...[PROPORTIONS, RENAMED, FIXED].flatMap(Object.keys)];

const FIELD_COUNT = 10;
const FIELD_LENGTH = 100;
/** go-ycsb calls it `core`. */
const CORE_WORKLOAD = /^(((site|com\.yahoo)\.ycsb\.workloads\.)?CoreWorkload|core)$/i;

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
  let [offset, line] = [0, 1];
  return pairs.map(({ key, value, range }) => {
    line += lineAt(text.slice(offset, range[0]), Infinity) - 1;
    offset = range[0];
    // Java keeps quotes, and a comment after a value, but no value here could hold either.
    const bare = value
      .replace(/\s#.*$/s, '')
      .trim()
      .replace(/^(["'])(.*)\1$/, '$2');
    return { name: key.trim(), value: bare, place: { file, line } };
  });
}

/** Spells a number of Java's, such as `0.5d`, `1.` or `0x1p-2`, as we do. Other text stays as it is. */
function fromJava(written: string): string {
  const hex = /^\+?0x([\da-f]{0,20})(?:\.([\da-f]{0,20}))?p([+-]?\d+)[df]?$/i.exec(written);
  if (hex) {
    const [, whole, part = '', exponent] = hex;
    return String(Number.parseInt(whole + part, 16) * 2 ** (Number(exponent) - 4 * part.length));
  }
  const plain = /^([+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?)[dfl]?$/i.exec(written);
  return plain ? String(Number(plain[1])) : written;
}

function read<Value>(schema: z.ZodType<Value>, { name, value, place }: Property): Value {
  const blame = (_path: unknown, cause: string) => new InputError(`${name}: ${cause}`, place);
  return validate(schema, { value: fromJava(value), blame });
}

/** The last property of each name, in lower case. */
type Given = ReadonlyMap<string, Property>;

function optional<Value>(given: Given, name: string, schema: z.ZodType<Value>): Value | undefined {
  const property = given.get(name);
  return property && read(schema, property);
}

function refuseOtherWorkloads(given: Given): void {
  const [workload, phase] = [given.get('workload'), given.get('dotransactions')];
  if (workload && !CORE_WORKLOAD.test(workload.value)) {
    const cause = `the workload class ${workload.value.slice(0, 200)} is not supported. Only CoreWorkload is.`;
    throw new InputError(cause, workload.place);
  }
  if (phase && phase.value.toLowerCase() !== 'true') {
    const cause =
      "dotransactions asks for YCSB's load phase. Add -p dotransactions=true for the file's mix, or run the scenario rapid-grow to measure loading.";
    throw new InputError(cause, phase.place);
  }
}

/** Whether an unknown property is a share of the mix: an operation of one of YCSB's forks, or a misspelling. */
function isUnknownShare(name: string, { value }: Property): boolean {
  if (PROPERTY_NAMES.includes(name)) return false;
  // Even at 0, a misspelt one leaves a default in force.
  if (Object.keys(PROPORTIONS).some((known) => distance(name.slice(0, 100), known) <= 2)) return true;
  const bare = name.replace(/[^a-z]/g, '');
  if (Object.hasOwn(PROPORTIONS, bare)) return true;
  return bare.includes('proportion') && Number(fromJava(value)) !== 0;
}

function mixOf(given: Given, baseMix: Mix): Mix | undefined {
  const weights: Partial<Mix> = {};
  let place: Place | undefined;
  for (const [name, property] of given) {
    if (isUnknownShare(name, property)) {
      const known = Object.keys(PROPORTIONS);
      const advice = didYouMean(name.slice(0, 100), known) || ` The proportions are ${known.join(', ')}.`;
      const cause = `${quote(property.name)} is not a proportion that can be run, and the mix would be another without it.`;
      throw new InputError(cause + advice, property.place);
    }
    if (!Object.hasOwn(PROPORTIONS, name)) continue;
    weights[PROPORTIONS[name]] = read(decimal(0, 1e9), property);
    place = property.place;
  }
  if (!place) return undefined;
  const all = { ...baseMix, ...weights };
  if (!Object.values(all).some(Boolean)) throw new InputError('every proportion is 0', place);
  return mixOfWeights(all);
}

function valueSizeOf(given: Given): number | undefined {
  const sized = given.get('fieldlength') ?? given.get('fieldcount');
  if (!sized) return undefined;
  const [fields = FIELD_COUNT, length = FIELD_LENGTH] = ['fieldcount', 'fieldlength'].map((name) =>
    optional(given, name, count(1, LIMITS.valueSize)),
  );
  const product = { ...sized, name: 'fieldcount times fieldlength', value: String(fields * length) };
  return read(settingsSchema.shape.valueSize, product);
}

/** Each distribution has properties of its own for these, and a file often sets both pairs. */
function hotSettingsOf(given: Given, distribution: Settings['distribution']): Settings {
  if (distribution !== 'exponential') {
    return {
      hotKeys: optional(given, 'hotspotdatafraction', fraction),
      hotOps: optional(given, 'hotspotopnfraction', fraction),
    };
  }
  const percentile = optional(given, 'exponential.percentile', decimal(0, 100));
  return { hotKeys: optional(given, 'exponential.frac', fraction), hotOps: percentile && percentile / 100 };
}

/** YCSB takes 0, or less, to mean no limit. */
function limitOf(given: Given, name: string, most: number): number | undefined {
  return Number(fromJava(given.get(name)?.value || 'NaN')) <= 0
    ? undefined
    : optional(given, name, count(1, most));
}

/**
 * The settings that properties stand for. As in YCSB, a later property replaces an earlier one, and
 * proportions are weights; those that are not given keep their share of `baseMix`. A property that
 * stands for a `replaced` field is not read, so no limit applies to it.
 */
export function settingsOfProperties(
  properties: Property[],
  baseMix: Mix,
  replaced: readonly (keyof Settings)[] = [],
): { settings: Settings; warnings: string[] } {
  const given = new Map(properties.map((property) => [property.name.toLowerCase(), property]));
  refuseOtherWorkloads(given);
  const counts = (...fields: (keyof Settings)[]): boolean =>
    !fields.some((field) => replaced.includes(field));

  const settings: Settings = {};
  const warnings: string[] = [];
  for (const [name, property] of given) {
    if (Object.hasOwn(RENAMED, name)) {
      const field = RENAMED[name];
      const lowered = { ...property, value: property.value.toLowerCase() };
      if (counts(field))
        Object.assign(settings, { [field]: read<unknown>(settingsSchema.shape[field], lowered) });
    } else if (
      ![...OTHERS, ...Object.keys(PROPORTIONS)].includes(name) &&
      FIXED[name] !== property.value.toLowerCase()
    ) {
      warnings.push(ignored(name, property));
    }
  }
  Object.assign(settings, hotSettingsOf(given, settings.distribution));
  if (counts('mix')) settings.mix = mixOf(given, baseMix);
  if (counts('valueSize')) settings.valueSize = valueSizeOf(given);
  if (counts('rate')) settings.rate = limitOf(given, 'target', LIMITS.rate);
  if (counts('ops', 'duration')) {
    const seconds = limitOf(given, 'maxexecutiontime', LIMITS.durationMs / 1000);
    settings.duration = seconds && seconds * 1000;
    settings.ops = limitOf(given, 'operationcount', LIMITS.ops);
  }
  return {
    settings: Object.fromEntries(Object.entries(settings).filter(([, value]) => value !== undefined)),
    warnings,
  };
}

/** The value is never shown, since it may be a password. So may a word alone, which has slipped to a line of its own. */
function ignored(name: string, { name: written, value, place }: Property): string {
  if (value === '') return new InputError('a property with no value is ignored.', place).message;
  const why = Object.hasOwn(FIXED, name)
    ? ` A run always works as with ${name}=${FIXED[name]}.`
    : didYouMean(name.slice(0, 100), PROPERTY_NAMES);
  return new InputError(`the property ${quote(written)} is ignored.${why}`, place).message;
}
