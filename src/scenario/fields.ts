// The kinds of value that a scenario's fields take, as people write them.
import { z } from 'zod';
import { parseBytes, parseCount, parseDuration, parseFraction } from '../base/quantity.js';
import { didYouMean } from '../base/suggest.js';
import { LIMITS } from './limits.js';
import { type Mix, OPERATIONS, type Operation } from './workload.js';

/** A value as it would be quoted in a message. */
export function quote(value: unknown): string {
  const text = typeof value === 'number' ? String(value) : (JSON.stringify(value) ?? 'nothing');
  return text.length > 40 ? `${text.slice(0, 37)}...` : text;
}

export const grouped = (value: number): string => value.toLocaleString('en-US');

const scalar = (expected: string) =>
  z.union([z.number(), z.string()], { error: ({ input }) => `${quote(input)} is not ${expected}` });

/** Reads a number or a string with `read`, which returns undefined for what is not `expected`. */
function written<Value>(expected: string, read: (value: string | number) => Value | undefined) {
  return scalar(expected).transform((input, context) => {
    const value = read(input);
    if (value === undefined)
      context.addIssue({ code: 'custom', message: `${quote(input)} is not ${expected}` });
    return value as Value;
  });
}

function between(value: number | undefined, least: number, most: number): number | undefined {
  return value !== undefined && value >= least && value <= most ? value : undefined;
}

export function count(least: number, most: number) {
  const expected = `a whole number from ${grouped(least)} to ${grouped(most)}`;
  return written(expected, (value) => between(parseCount(value), least, most));
}

export function decimal(least: number, most: number) {
  return written(`a number from ${least} to ${most}`, (value) => between(parseFraction(value), least, most));
}

export const bytes = written(
  `a size from 1 byte to ${LIMITS.valueSize / 2 ** 20}MiB, such as 100 or 64KiB`,
  (value) => between(parseBytes(value), 1, LIMITS.valueSize),
);

export function duration(leastMs: number) {
  const expected = `a duration with its unit, such as 500ms or 2s, from ${leastMs}ms to 24h`;
  return written(expected, (value) => between(parseDuration(value), leastMs, LIMITS.durationMs));
}

export const sectionLength = written(
  'a duration with its unit, such as 200ns or 5us, up to 100ms',
  (value) => (String(value) === '0' ? 0 : between(parseDuration(value), 0, 100)),
);

export const fraction = written('a fraction such as 75% or 0.75', (value) =>
  between(parseFraction(value), 0, 1),
);

export const ratio = written('a ratio such as 3x or 0.5', (value) =>
  between(parseFraction(String(value).replace(/\s*[x×]$/i, '')), Number.MIN_VALUE, Infinity),
);

export const operationCount = written(
  `a whole number from 1 to ${grouped(LIMITS.ops)}, or "fill"`,
  (value) => (value === 'fill' ? ('fill' as const) : between(parseCount(value), 1, LIMITS.ops)),
);

/** One of some words, with a suggestion for a near miss. */
export function choice<const Words extends readonly string[]>(words: Words) {
  return z.enum(words, {
    error: ({ input }) =>
      `${quote(input)} is not one of ${words.join(', ')}.${didYouMean(String(input), words)}`,
  });
}

/** An object that takes no other fields, with a suggestion for a misspelt one. */
export function record<Shape extends z.ZodRawShape>(shape: Shape) {
  const known = Object.keys(shape);
  return z.strictObject(shape, {
    error: (issue) => {
      if (issue.code !== 'unrecognized_keys')
        return `expected fields such as "${known[0]}", not ${quote(issue.input)}`;
      const [key] = issue.keys;
      return `unknown field ${quote(key)}.${didYouMean(key.slice(0, 100), known) || ` The fields are ${known.join(', ')}.`}`;
    },
  });
}

/** Reads `input` with `schema` from inside a transform, and passes its issues up. */
export function readPart<Value>(
  schema: z.ZodType<Value>,
  input: unknown,
  context: z.RefinementCtx,
  path: PropertyKey[] = [],
): Value {
  const result = schema.safeParse(input);
  for (const issue of result.error?.issues ?? [])
    context.addIssue({ ...issue, path: [...path, ...issue.path] });
  return result.data as Value;
}

const THREADS = 'a thread count or a list of them, such as [1, 2, 4]';

export const threadCounts = z
  .union([z.number(), z.string(), z.array(scalar('a number'))], {
    error: ({ input }) => `${quote(input)} is not ${THREADS}`,
  })
  .transform((input, context) => {
    const parts = Array.isArray(input)
      ? input
      : String(input)
          .split(/\s*,\s*|\s+/)
          .filter(Boolean);
    if (parts.length === 0) context.addIssue({ code: 'custom', message: `give ${THREADS}` });
    return [...new Set(parts.map((part) => readPart(count(1, LIMITS.threads), part, context)))];
  });

const MIX = 'a mix such as read=98,insert=1,remove=1';
const SYNONYMS: Record<string, Operation> = {
  readmodifywrite: 'rmw',
  get: 'read',
  delete: 'remove',
  range: 'scan',
};

/** A mix with the names that it was written with, and what a map finds wrong with them. */
export interface WrittenMix {
  shares: Record<string, number>;
  faultForMap?: string;
}

const WRITTEN = new WeakMap<Mix, WrittenMix>();

/** A mix is read before its kind is known, and only the kind knows the names of its operations. */
export function writtenMix(shares: Mix): WrittenMix {
  return WRITTEN.get(shares) ?? { shares };
}

function mixField(ofMaps: boolean) {
  const shares = z.record(z.string(), scalar('a share'));
  const named = ofMaps
    ? shares.meta({ propertyNames: { enum: [...OPERATIONS, 'read-modify-write'] } })
    : shares;
  return z
    .union([z.string(), named], { error: ({ input }) => `${quote(input)} is not ${MIX}` })
    .transform((input, context) => {
      const pairs =
        typeof input === 'string'
          ? input
              .split(',')
              .filter((part) => part.trim())
              .map((part) => part.split(/[=:]/))
          : Object.entries(input);
      const read = readMix(pairs);
      const message = typeof read === 'string' ? read : ofMaps && writtenMix(read).faultForMap;
      if (message) context.addIssue({ code: 'custom', message });
      return read as Mix;
    });
}

/** A mix of a map's operations, and one of any kind's. */
export const mix = mixField(true);
export const anyMix = mixField(false);

/** Turns weights into shares that add up to 1. */
export function mixOfWeights(weights: Partial<Mix>): Mix {
  const total = Object.values(weights).reduce((sum, weight) => sum + weight, 0);
  const share = (name: Operation) => Number(((weights[name] ?? 0) / total).toPrecision(15));
  return Object.fromEntries(OPERATIONS.map((name) => [name, share(name)])) as Mix;
}

// Returns the fault as a string.
function mapMixOf(written: ReadonlyMap<string, number>): Mix | string {
  const weights: Partial<Mix> = {};
  for (const [key, weight] of written) {
    const word = key.toLowerCase().replace(/[\s_-]/g, '');
    const name =
      OPERATIONS.find((known) => known === word) ?? (Object.hasOwn(SYNONYMS, word) && SYNONYMS[word]);
    if (!name) {
      return `unknown operation ${quote(key)}.${didYouMean(word.slice(0, 100), OPERATIONS)} The operations are ${OPERATIONS.join(', ')}.`;
    }
    if (name in weights) return `${name} is in the mix twice`;
    weights[name] = weight;
  }
  return mixOfWeights(weights);
}

// Returns the fault as a string.
function readMix(pairs: (string | number)[][]): Mix | string {
  const weights = new Map<string, number>();
  let percent = false;
  for (const [key, value, ...extra] of pairs) {
    if (value === undefined || extra.length > 0) return `${quote(key)} is not part of ${MIX}`;
    const name = String(key).trim().slice(0, 100);
    if (weights.has(name)) return `${name} is in the mix twice`;
    percent ||= String(value).includes('%');
    const weight = parseFraction(String(value).replace(/%\s*$/, ''));
    if (weight === undefined)
      return `${quote(value)} is not a share for ${name}. Give a percentage from 0 to 100`;
    weights.set(name, weight);
  }
  const total = [...weights.values()].reduce((sum, weight) => sum + weight, 0);
  // Three thirds, written as 33.3 each, are near enough.
  const addsUpTo = (whole: number) => Math.abs(total / whole - 1) < 0.0011;
  if (!addsUpTo(100) && (percent || !addsUpTo(1))) {
    const parts = [...weights].map(([name, weight]) => `${name} ${weight}`);
    const whole = !percent && total > 0 && total < 2 ? 1 : 100;
    return `the mix adds up to ${Number(total.toPrecision(10))}, not ${whole}${parts.length > 0 ? ` (${parts.join(', ')})` : ''}`;
  }
  const shares = Object.fromEntries(
    [...weights].map(([name, weight]) => [name, Number((weight / total).toPrecision(15))]),
  );
  const read = mapMixOf(weights);
  const [made, fault] = typeof read === 'string' ? [{ ...DEFAULT_MIX }, { faultForMap: read }] : [read, {}];
  WRITTEN.set(made, { shares, ...fault });
  return made;
}

export const DEFAULT_MIX: Mix = mixOfWeights({ read: 98, insert: 1, remove: 1 });
