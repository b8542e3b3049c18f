// What `stress` returns, and prints with --json.
import { z } from 'zod';
import type { KeyType, ValueType } from '../subjects/contract/index.js';
import type { CheckVerdict } from './check.js';
import { count, figure, object, subjectVerdict, text, verdicts, word } from './fields.js';
import type { FAULTS } from './verdicts.js';

export type Fault = (typeof FAULTS)[number];
export type StressVerdict = CheckVerdict | 'blocked' | 'leak';

const stuckThread = object({ thread: z.int(), operation: text });
export type StuckThread = z.infer<typeof stuckThread>;

const struckPlace = stuckThread.extend({
  /** `file:line` of the access that it was about to make. */
  at: text.optional(),
  /** One frame on each line. */
  stack: text,
  killed: z.boolean(),
});
/** Where the victim stood. */
export type FrozenPlace = z.infer<typeof struckPlace>;

const service = object({
  /** Operations that they completed: over all freezes, or during the one that blocked them. */
  operations: figure,
  blocked: z.boolean(),
});
/** What the others did while a thread was stalled or dead. */
export type Service = z.infer<typeof service>;

const faultReport = object({
  /** Times that the victim was frozen, and how many of those it was terminated. */
  strikes: figure,
  kills: figure,
  /** Distinct places at which it was seen to access shared memory, and those at which it was frozen or killed. */
  sites: figure,
  sitesStruck: figure,
  sitesKilled: figure,
  reads: service,
  writes: service,
});
export type FaultReport = z.infer<typeof faultReport>;

const memoryReport = object({
  /** The most in use, and the most garbage, with every thread between operations. */
  peakBytes: figure,
  peakGarbageBytes: figure,
  /** The same while a thread was stalled or dead. */
  peakBytesUnderFault: figure,
  peakGarbageBytesUnderFault: figure,
  /** The last sample of the last long-lived structure, after its faults. */
  finalBytes: figure,
  finalGarbageBytes: figure,
}).partial();
/** From the subject's `stats()`, in bytes. A figure that it does not give is absent. */
export type MemoryReport = z.infer<typeof memoryReport>;

const subjectStress = subjectVerdict.extend({
  mode: z.literal('soak'),
  verdict: word<StressVerdict>(),
  fault: word<Fault>(),
  threads: count,
  /** Structures that were created. */
  structures: figure,
  faults: faultReport.optional(),
  memory: memoryReport.optional(),
  /** The frames of what the subject threw. */
  stack: text.optional(),
  /** The latest freeze on the structure that failed. */
  victim: struckPlace.optional(),
  stuck: z.array(stuckThread).optional(),
  /** The types with which that structure was created. */
  setup: object({ keyType: word<KeyType>(), valueType: word<ValueType>() }).optional(),
});
/** The soak run of one subject. */
export type SubjectStress = z.infer<typeof subjectStress>;

export interface StressFinding extends Pick<SubjectStress, 'stack' | 'victim' | 'stuck' | 'setup'> {
  verdict: Exclude<StressVerdict, 'pass'>;
  message: string;
}

export const stressResult = verdicts(subjectStress, z.literal('soak'));
export type StressResult = z.infer<typeof stressResult>;
