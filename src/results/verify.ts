// What `verify` returns, and prints with --json.
import { z } from 'zod';
import type { Shortage } from '../linearize/budget.js';
import type { Verdict } from '../linearize/outcome.js';
import { count, figure, flag, list, object, required, text, word } from './fields.js';

const operation = object({
  process: required(z.union([z.number(), text])),
  op: text,
  args: z.array(z.unknown()),
  /** Absent if the result is not checked. */
  result: z.unknown().optional(),
  /** Present if the operation never returned. */
  pending: flag,
  /** The line of the invocation. */
  line: count.optional(),
  /** The line of the completion. */
  endLine: count.optional(),
});

const explanation = object({
  /** The key whose operations fail, where the history is split by key. */
  key: z.unknown().optional(),
  /** The first operation, by its end, that no legal order can include. */
  culprit: operation,
  /** The results that the model allows the culprit. */
  allowed: z.array(z.unknown()),
  /** What is known of the cause, in sentences. */
  causes: z.array(z.string()).optional(),
  /** The states that were possible there, described. */
  states: z.array(z.string()),
  /** False if there may be more states than those listed. */
  allStates: z.boolean(),
  prefixLength: figure,
  /** A longest legal order: its last 10,000 operations at most. */
  prefix: z.array(operation),
});
export type ReportedExplanation = z.infer<typeof explanation>;

const fileVerdict = object({
  file: text,
  /** `error` is bad input, which has no verdict. */
  verdict: word<Verdict | 'error'>(),
  /** The operations that may have taken effect, pending ones included. */
  operations: figure,
  /** Those that never completed, or completed with `:info`. */
  pending: figure,
  /** Those that are known to have had no effect. They are not among `operations`. */
  failed: figure,
  model: text.optional(),
  /** Whether the model was inferred from the operations. */
  inferred: z.boolean().optional(),
  /** What ran out, if the verdict is `unknown`. */
  reason: word<Shortage>().optional(),
  explanation: explanation.optional(),
  error: text.optional(),
  warnings: list(text),
  seconds: figure,
});
export type FileVerdict = z.infer<typeof fileVerdict>;

export const verifyResult = object({
  format: z.literal(1),
  files: list(fileVerdict),
  /** Ctrl-C stopped the command, and `files` lacks the histories that had no verdict yet. */
  interrupted: flag,
});
export type VerifyResult = z.infer<typeof verifyResult>;
