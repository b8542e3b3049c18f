// The pieces from which each saved document's schema is built. A file may come from a later version or
// be written by hand, so a schema lets unknown fields and words through, though its type names none.
import { z } from 'zod';

const MOST_ITEMS = 20_000;
const MOST_SHARDS = 9_999;

export const name = z.string().min(1).max(1000);
export const text = z.string().max(100_000);
export const figure = z.number().min(0).max(1e18);
export const count = z.int().min(1);
/** Written only where it is true. */
export const flag = (z.boolean() as z.ZodType<true>).optional();

export function object<Shape extends z.ZodRawShape>(shape: Shape) {
  return z.looseObject(shape) as unknown as z.ZodObject<Shape>;
}

/** Without this, a program compiled with no `strict` sees a union or a transformed field as optional. */
export function required<Value>(schema: z.ZodType<Value>): z.ZodType<Value> {
  return schema;
}

/** One of a few words, to which a later version may add. */
export function word<Words extends string>() {
  return name as unknown as z.ZodType<Words>;
}

/** Figures by name. */
export function figures<Figures = Record<string, number>>() {
  return z.record(z.string(), figure) as unknown as z.ZodType<NoInfer<Figures>>;
}

/** A list that is left out is empty. */
export function list<Item extends z.ZodType>(item: Item) {
  return z.array(item).max(MOST_ITEMS).default([]);
}

export const system = object({
  /** `node`, `deno` or `bun`. A result without it is from Node. */
  runtime: text.optional(),
  runtimeVersion: text.optional(),
  /** On Deno and Bun, the version of Node that they imitate. */
  node: text,
  cpu: text,
  /** The cores that the process could use. */
  cores: figure,
  platform: text,
  arch: text,
  memoryBytes: figure,
  /** The cost of one clock read. Every latency includes it once. */
  clockNs: figure,
  /** The clock's tick. No latency is told as shorter. */
  clockResolutionNs: figure.optional(),
});

/** What the results of `run`, `check` and `stress` all have. */
export const envelope = object({
  format: z.literal(1),
  seed: z.number(),
  system: system.pick({ runtime: true, runtimeVersion: true, node: true, cpu: true, cores: true }),
  /** Present when this is one part of a split run. `index` counts from 1. */
  shard: object({ index: count, count: count.max(MOST_SHARDS) })
    .refine((shard) => shard.index <= shard.count, 'its index is past its count')
    .optional(),
  /** Present when the command was stopped early. The result holds what had been done. */
  interrupted: flag,
});

/** What `check` and `stress` both say of one subject. */
export const subjectVerdict = object({
  subject: name,
  /** The built-in name or the path, as it was given. */
  source: text,
  mode: name,
  seed: z.number(),
  verdict: name,
  /** What is wrong, or why the verdict is `unknown`. */
  message: text.optional(),
  /** Runs of a check's programs, or stretches of a soak in which the threads raced. */
  schedules: figure,
  operations: figure,
  seconds: figure,
  /** The subject's `stats().counters`, added up over all the structures that were created. */
  counters: figures(),
  notes: list(text),
});

/** The result of `check` or `stress`. */
export function verdicts<Check extends z.ZodType, Mode extends z.ZodType>(check: Check, mode: Mode) {
  return envelope.extend({
    checks: list(check),
    /** What does not apply to a subject, and was not asked for by name. */
    skipped: list(object({ subject: name, mode, reason: text })),
  });
}
