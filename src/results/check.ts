// What `check` returns, and prints with --json.
import { z } from 'zod';
import type { CreateContext } from '../subjects/contract/index.js';
import { figure, flag, name, object, required, subjectVerdict, text, verdicts, word } from './fields.js';
import type { VERDICT_OF } from './verdicts.js';

export type Mode = 'explore' | 'stress';
export type MemoryModelName = 'ecmascript' | 'sc';
export type Cause = keyof typeof VERDICT_OF;
export type CheckVerdict = 'pass' | (typeof VERDICT_OF)[Cause] | 'unknown';

/** What the subject's `create` is told. */
export type Setup = Omit<CreateContext, 'purpose' | 'options'>;

/** One side of a data race. */
const access = object({ thread: z.int(), action: name, at: text.optional() });

const sourceLine = object({
  /** Source file and line, and the function there. */
  at: text.optional(),
  in: text.optional(),
  /** The text of that line. Of a long one, about 120 characters. */
  code: text.optional(),
});
export type SourceLine = z.infer<typeof sourceLine>;

const step = object({
  thread: z.int(),
  call: z.int(),
  /** `call`, `read`, `write`, or the name of a function of `Atomics`. */
  action: name,
  /** The view and the index, such as `Int32Array[3]`. */
  target: text.optional(),
  /** The element before the access, and after it where that differs. */
  value: text.optional(),
  written: text.optional(),
  ...sourceLine.shape,
  /** Where that function was called. */
  from: text.optional(),
  /** That call, and further ones for as long as they are in small functions. */
  callers: z.array(sourceLine).optional(),
  /** The function is so small that its own line says little. */
  inHelper: flag,
  /** An earlier write to the same bytes that nothing orders before this access, where either is plain. */
  racesWith: access.optional(),
  /** Set where a read missed that write: the value that the element really held, if it is one element. */
  stale: object({ newest: text.optional(), torn: flag }).optional(),
  /** The thread gave way before this access, and never made it. */
  unreached: flag,
});
/** One access to shared memory, or the start of a call. */
export type Step = z.infer<typeof step>;

const call = object({
  /** Its number in the program, by which `culprit` and `steps` name it. */
  call: z.int(),
  thread: z.int(),
  op: name,
  args: z.array(z.unknown()),
  result: z.unknown(),
  /** One call came before another if its `end` is less than the other's `start`. */
  start: figure,
  /** `null` if it never returned. */
  end: required(figure.nullable()),
});
/** One call of a counterexample. Absence is `null`, and bytes are a list of numbers. */
export type ReportedCall = z.infer<typeof call>;

const worn = object({
  calls: figure,
  /** How many threads took turns at them, and how often each operation was called. */
  threads: figure,
  operations: z.record(z.string(), figure),
});
/** A long run of calls, in short. */
export type Worn = z.infer<typeof worn>;

const counterexample = object({
  /** What `create` was told. */
  setup: z.custom<Setup>(),
  /** The long run that came before all other calls. */
  wear: worn.optional(),
  /** Calls made one at a time before the race. */
  prefix: z.array(call),
  /** The racing calls of each thread. */
  threads: z.array(z.array(call)),
  /** Calls made one at a time after it. */
  readBack: z.array(call),
  culprit: z.int().optional(),
  /** What the model would have let the culprit return. */
  allowed: z.array(z.unknown()).optional(),
  /** The interleaving, access by access. Only the explorer knows it. */
  steps: z.array(step).optional(),
  stack: text.optional(),
});
/** The smallest failing run that was found. Calls that never began are left out. */
export type Counterexample = z.infer<typeof counterexample>;

const subjectCheck = subjectVerdict.extend({
  mode: word<Mode>(),
  verdict: word<CheckVerdict>(),
  cause: word<Cause>().optional(),
  programs: figure,
  /** In explore mode: what a plain read may return, and the bound of the search where not every schedule is run. */
  memoryModel: word<MemoryModelName>().optional(),
  preemptions: figure.optional(),
  /** Whether every schedule was covered, up to equivalence and with no bound: for all programs, and for how many. */
  exhausted: z.boolean().optional(),
  programsExhausted: figure.optional(),
  /** The most calls that a structure was worn with. */
  wear: figure.optional(),
  /** Why a pass rests on few schedules, if it does. */
  thin: text.optional(),
  /** What was covered in full, in words. */
  coverage: text.optional(),
  /** Each pair of source lines that raced, once. */
  races: z
    .array(object({ sites: z.array(text), actions: z.array(name), target: text.optional() }))
    .optional(),
  /** For a `test`: each list of results, one for each thread, and how many runs gave it. */
  outcomes: z.array(object({ results: z.array(z.unknown()), count: figure, fails: flag })).optional(),
  /** In explore mode: the accesses at which threads could switch. */
  switchPoints: figure.optional(),
  replay: text.optional(),
  counterexample: counterexample.optional(),
});
/** The check of one subject in one mode. */
export type SubjectCheck = z.infer<typeof subjectCheck>;

export const checkResult = verdicts(subjectCheck, word<Mode>());
export type CheckResult = z.infer<typeof checkResult>;
